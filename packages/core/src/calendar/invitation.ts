import { type Component, type Property, parseCalendar, property, ruleOf, textOf, writeCalendar } from "./icalendar.ts";
import { type Moment, readDuration, readMoment } from "./time.ts";

/** An event, and what its sender wants done with it (RFC 5546). */
export interface Invitation {
  /** The same for copies of it. */
  readonly key: string;
  /** REQUEST, REPLY, CANCEL or PUBLISH. */
  readonly method: string;
  readonly summary: string;
  readonly organizer: string | undefined;
  readonly attendees: readonly string[];
  readonly event: Component;
  readonly zones: readonly Component[];
}

export type Answer = "accepted" | "tentative" | "declined";

/** A whole calendar may be attached. */
const MAX_EVENTS = 50;
const TITLES: Record<string, string> = { REQUEST: "Invitation", REPLY: "Answer", CANCEL: "Cancelled" };
const PERIODS: Record<string, string> = { DAILY: "day", WEEKLY: "week", MONTHLY: "month", YEARLY: "year" };
const DAYS = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];
const PLACES: Record<number, string> = {
  1: "the first ",
  2: "the second ",
  3: "the third ",
  4: "the fourth ",
  [-1]: "the last ",
};
/** What tells the organizer's calendar which event is meant, and what it shows of an answer. */
const ECHOED = ["UID", "SEQUENCE", "RECURRENCE-ID", "ORGANIZER", "DTSTART", "DTEND", "DURATION", "SUMMARY"];

export function readInvitations(text: string): Invitation[] {
  return parseCalendar(text).flatMap((calendar) => {
    const zones = calendar.children.filter(({ name }) => name === "VTIMEZONE");
    const events = calendar.children.filter(({ name }) => name === "VEVENT").slice(0, MAX_EVENTS);
    return events.map((event) => ({
      key: ECHOED.map((name) => textOf(event, name)).join("\n"),
      method: textOf(calendar, "METHOD").trim().toUpperCase(),
      summary: textOf(event, "SUMMARY"),
      organizer: people(event, "ORGANIZER").map(addressOf)[0],
      attendees: people(event, "ATTENDEE").map(addressOf),
      event,
      zones,
    }));
  });
}

/** As lines of text, with its times in the local zone. */
export function describeInvitation(invitation: Invitation): string {
  const { method, summary, event } = invitation;
  const rows = Object.entries({
    [TITLES[method] ?? "Event"]: summary || "(no title)",
    When: when(invitation),
    Repeats: repeats(invitation),
    Where: textOf(event, "LOCATION"),
    Organizer: people(event, "ORGANIZER").map(describePerson).join("\n"),
    Attendees: people(event, "ATTENDEE").map(describePerson).join("\n"),
  });
  const table = rows.flatMap(([label, text]) =>
    text ? [`${label}:`.padEnd(12) + text.replaceAll("\n", "\n".padEnd(13))] : [],
  );
  return `${table.join("\n")}\n\n${textOf(event, "DESCRIPTION")}`.trimEnd();
}

/** The calendar that tells the organizer what `attendee` answers. */
export function answerInvitation({ event, zones }: Invitation, attendee: string, answer: Answer): string {
  const linesOf = ({ properties }: Component) => properties.map(({ line }) => line);
  const block = (name: string, lines: string[]) => [`BEGIN:${name}`, ...lines, `END:${name}`];
  const copy = (zone: Component) => [
    ...linesOf(zone),
    ...zone.children.flatMap((each) => block(each.name, linesOf(each))),
  ];
  return writeCalendar(
    block("VCALENDAR", [
      "VERSION:2.0",
      "PRODID:-//Topi//EN",
      "METHOD:REPLY",
      ...zones.flatMap((zone) => block(zone.name, copy(zone))),
      ...block("VEVENT", [
        ...ECHOED.flatMap((name) => property(event, name)?.line ?? []),
        `DTSTAMP:${new Date().toISOString().replace(/[-:]|\.\d+/g, "")}`,
        `ATTENDEE;PARTSTAT=${answer.toUpperCase()}:mailto:${attendee}`,
      ]),
    ]),
  );
}

function people(event: Component, role: string): Property[] {
  return event.properties.filter(({ name }) => name === role);
}

function addressOf({ value }: Property): string {
  return value.replace(/^mailto:/i, "").trim();
}

function describePerson(person: Property): string {
  const { CN, PARTSTAT = "NEEDS-ACTION" } = person.parameters;
  const address = addressOf(person);
  const answer = PARTSTAT === "NEEDS-ACTION" ? "" : ` (${PARTSTAT.toLowerCase()})`;
  return (CN && CN !== address ? `${CN} <${address}>` : address) + answer;
}

function when({ event, zones }: Invitation): string {
  const [start, given] = ["DTSTART", "DTEND"].map((name) => {
    const found = property(event, name);
    return found && readMoment(found, zones);
  });
  if (!start) return textOf(event, "DTSTART");
  const end = given?.date.getTime() ?? start.date.getTime() + readDuration(textOf(event, "DURATION"));
  // The end of a whole day is the start of the next.
  const last = { ...start, date: new Date(Math.max(start.date.getTime(), end - (start.isAllDay ? 1 : 0))) };
  const isOneDay = dayOf(start) === dayOf(last);
  if (start.isAllDay) return isOneDay ? `${dayOf(start)}, all day` : `${dayOf(start)} to ${dayOf(last)}`;
  const until = isOneDay ? `–${timeOf(last)}` : ` to ${dayOf(last)} ${timeOf(last)}`;
  const zone = start.unknownZone ? `in ${start.unknownZone}` : "local time";
  return `${dayOf(start)} ${timeOf(start)}${end > start.date.getTime() ? until : ""} ${zone}`;
}

function repeats({ event }: Invitation): string {
  const { FREQ, INTERVAL = "1", BYDAY, COUNT, UNTIL } = ruleOf(event);
  if (!FREQ) return "";
  const period = PERIODS[FREQ] ?? FREQ.toLowerCase();
  const last = UNTIL && readMoment({ value: UNTIL, parameters: {} }, []);
  const every = INTERVAL === "1" ? `every ${period}` : `every ${INTERVAL} ${period}s`;
  return [
    every,
    BYDAY && `on ${BYDAY.split(",").map(describeDay).join(", ")}`,
    COUNT && `${COUNT} times`,
    last && `until ${dayOf(last)}`,
  ]
    .filter(Boolean)
    .join(", ");
}

/** "TU", or within a month "2TU" or "-1TU". */
function describeDay(day: string): string {
  const name = DAYS.find((each) => each.slice(0, 2).toUpperCase() === day.slice(-2));
  const place = day.length > 2 ? PLACES[Number(day.slice(0, -2))] : "";
  return name && place !== undefined ? place + name : day;
}

function dayOf({ date }: Moment): string {
  const [weekday, month, , year] = date.toDateString().split(" ");
  return `${weekday} ${date.getDate()} ${month} ${year}`;
}

function timeOf({ date }: Moment): string {
  return date.toTimeString().slice(0, 5);
}
