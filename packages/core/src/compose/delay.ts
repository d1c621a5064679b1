import { TopiError } from "../support/errors.ts";

const MORNING = "08:00";

/** Reads a span (`90m`, `3h`, `2d`, `1w`, `6M`, `1Y`), a time of day, a date, or a date and a time. All are local. */
export function parseDelay(text: string, now = new Date()): Date {
  const due = afterSpan(text.trim(), now) ?? atTime(text.trim(), now);
  if (!due || Number.isNaN(due.getTime())) {
    throw new TopiError("usage", `"${text}" is no delay`, { hint: "Write it like 90m, 3h, 2d, 17:30 or 2031-05-01." });
  }
  if (due < now) throw new TopiError("usage", `${text} is in the past`);
  return due;
}

function afterSpan(text: string, now: Date): Date | undefined {
  const [, digits, unit] = /^(\d+) ?([mhdwMY])$/.exec(text) ?? [];
  if (!unit) return undefined;
  const [due, amount] = [new Date(now), Number(digits)];
  if (unit === "m" || unit === "h") due.setTime(now.getTime() + amount * (unit === "h" ? 3_600_000 : 60_000));
  else if (unit === "d" || unit === "w") due.setDate(now.getDate() + amount * (unit === "w" ? 7 : 1));
  else due.setMonth(now.getMonth() + amount * (unit === "Y" ? 12 : 1));
  return due;
}

function atTime(text: string, now: Date): Date | undefined {
  const [, day, time = day && MORNING] = /^(\d{4}-\d\d-\d\d)?[ T]?((?:[01]?\d|2[0-3]):[0-5]\d)?$/.exec(text) ?? [];
  if (!time) return undefined;
  const due = day ? new Date(`${day}T12:00`) : new Date(now);
  // The 30th of February would pass for a day in March.
  if (day && due.getDate() !== Number(day.slice(-2))) return undefined;
  const [hours, minutes] = time.split(":").map(Number);
  due.setHours(hours, minutes, 0, 0);
  if (!day && due <= now) due.setDate(due.getDate() + 1);
  return due;
}
