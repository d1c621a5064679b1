import { type Component, type Property, property, ruleOf } from "./icalendar.ts";

export interface Moment {
  readonly date: Date;
  readonly isAllDay: boolean;
  /** The name of a zone that is neither defined nor known. `date` then reads as it was written. */
  readonly unknownZone?: string;
}

const DAY_MS = 86_400_000;
const WEEKDAYS = ["SU", "MO", "TU", "WE", "TH", "FR", "SA"];

/** A DATE or DATE-TIME. `zones` are the calendar's own VTIMEZONEs, which Outlook names as Windows does. */
export function readMoment(
  { value, parameters }: Pick<Property, "value" | "parameters">,
  zones: readonly Component[],
): Moment | undefined {
  const wall = wallClock(value);
  if (Number.isNaN(wall)) return undefined;
  if (/Z\s*$/.test(value)) return { date: new Date(wall), isAllDay: false };
  const isAllDay = !value.includes("T");
  const name = isAllDay ? undefined : parameters.TZID;
  const defined = zones.find((zone) => property(zone, "TZID")?.value.replaceAll("\\", "") === name);
  const offset = name ? (knownOffset(name, wall) ?? (defined && definedOffset(defined, wall))) : undefined;
  if (offset !== undefined) return { date: new Date(wall - offset), isAllDay };
  return { date: new Date(new Date(wall).toISOString().slice(0, -1)), isAllDay, unknownZone: name };
}

/** In milliseconds. */
export function readDuration(value: string): number {
  const units: Record<string, number> = { W: 7 * DAY_MS, D: DAY_MS, H: 3_600_000, M: 60_000, S: 1000 };
  return [...value.matchAll(/(\d{1,6})([WDHMS])/g)].reduce((sum, [, n, unit]) => sum + Number(n) * units[unit], 0);
}

/** What a clock on the wall reads, counted as if it were UTC. */
function wallClock(value: string): number {
  const [, year, month, day, ...time] = /^(\d{4})(\d\d)(\d\d)(?:T(\d\d)(\d\d)(\d\d))?/.exec(value) ?? [];
  return Date.parse(`${year}-${month}-${day}T${time.map((part) => part ?? "00").join(":")}Z`);
}

function readOffset(text: string): number {
  const [, sign, hours = 0, minutes = 0] = /([+-])(\d\d):?(\d\d)/.exec(text) ?? [];
  return (sign === "-" ? -60_000 : 60_000) * (Number(hours) * 60 + Number(minutes));
}

function knownOffset(timeZone: string, wall: number): number | undefined {
  try {
    const format = new Intl.DateTimeFormat("en", { timeZone, timeZoneName: "longOffset" });
    // The first guess is wrong near a change of the clocks.
    return readOffset(format.format(wall - readOffset(format.format(wall))));
  } catch {
    return undefined;
  }
}

/** That of the observance which began last. */
function definedOffset({ children }: Component, wall: number): number | undefined {
  const year = new Date(wall).getUTCFullYear();
  const onsets = children.flatMap((observance) => {
    const offset = readOffset(property(observance, "TZOFFSETTO")?.value ?? "");
    return [year - 1, year].map((each) => ({ at: onset(observance, each), offset }));
  });
  return onsets.filter(({ at }) => at <= wall).sort((a, b) => b.at - a.at)[0]?.offset;
}

function onset(observance: Component, year: number): number {
  const first = wallClock(property(observance, "DTSTART")?.value ?? "");
  const { BYMONTH, BYDAY = "", UNTIL = "" } = ruleOf(observance);
  const [, ordinal, weekday] = /^([+-]?\d)(\w\w)$/.exec(BYDAY) ?? [];
  if (!BYMONTH || !ordinal) return first;
  const nth = Number(ordinal);
  // The first day of the week of the month in which that weekday falls.
  const week =
    nth > 0 ? Date.UTC(year, Number(BYMONTH) - 1, 7 * nth - 6) : Date.UTC(year, Number(BYMONTH), 7 * nth + 1);
  const day = week + ((WEEKDAYS.indexOf(weekday) - new Date(week).getUTCDay() + 7) % 7) * DAY_MS;
  const at = day + (((first % DAY_MS) + DAY_MS) % DAY_MS);
  return at < first || at > wallClock(UNTIL) + DAY_MS ? first : at;
}
