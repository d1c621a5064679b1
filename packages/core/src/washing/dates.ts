import { count } from "../text/printable.ts";

const UNITS = { year: 31_557_600, week: 604_800, day: 86_400, hour: 3600, minute: 60, second: 1 };
const two = (number: number) => String(number).padStart(2, "0");

/** The conversions of strftime that dates are written with, in local time. */
export function formatTime(format: string, date: Date): string {
  const name = (options: Intl.DateTimeFormatOptions) => date.toLocaleString("en-US", options);
  const offset = Math.abs(date.getTimezoneOffset());
  const specs: Record<string, () => string | number> = {
    ...{ a: () => name({ weekday: "short" }), A: () => name({ weekday: "long" }) },
    ...{ b: () => name({ month: "short" }), B: () => name({ month: "long" }) },
    ...{ d: () => two(date.getDate()), e: () => date.getDate(), m: () => two(date.getMonth() + 1) },
    ...{ Y: () => date.getFullYear(), y: () => two(date.getFullYear() % 100) },
    ...{ H: () => two(date.getHours()), M: () => two(date.getMinutes()), S: () => two(date.getSeconds()) },
    ...{ I: () => two(date.getHours() % 12 || 12), p: () => (date.getHours() < 12 ? "AM" : "PM") },
    ...{
      F: () => formatTime("%Y-%m-%d", date),
      T: () => formatTime("%H:%M:%S", date),
      R: () => formatTime("%H:%M", date),
    },
    z: () => `${date.getTimezoneOffset() > 0 ? "-" : "+"}${two(Math.floor(offset / 60))}${two(offset % 60)}`,
    "%": () => "%",
  };
  return format.replace(/%(.)/g, (all, letter) => String(specs[letter]?.() ?? all));
}

/** In its two largest units. */
export function lapsed(date: Date, now = Date.now()): string {
  let left = Math.abs(now - date.getTime()) / 1000;
  const parts = Object.entries(UNITS).flatMap(([unit, seconds]) => {
    const whole = Math.floor(left / seconds);
    left -= whole * seconds;
    return whole ? count(whole, unit) : [];
  });
  return parts.length ? `${parts.slice(0, 2).join(", ")} ${date.getTime() < now ? "ago" : "from now"}` : "now";
}
