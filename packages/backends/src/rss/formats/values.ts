import { parseDate } from "@topi/core";
import type { Person } from "./feed.ts";

export function readDate(text: string | undefined): number | undefined {
  // W3C-DTF lets a date stop at the month or the year.
  const whole = /^\d{4}(?:-\d\d)?$/.test(text ?? "") ? `${text}-01-01`.slice(0, 10) : text;
  const time = parseDate(Buffer.from(whole ?? ""));
  return Number.isNaN(time) ? undefined : time;
}

/** Reads `Ada`, `ada@example.org (Ada)`, `Ada (ada@example.org)` and `Ada <ada@example.org>`. */
export function readPerson(given: string): Person {
  const text = given.slice(0, 500).replace(/\s+/g, " ");
  const found = /[(<]?(?:mailto:)?([\w.+'-]+@[\w-]+(?:\.[\w-]+)+)[)>]?/.exec(text);
  if (!found) return { name: text };
  const name = text
    .replace(found[0], "")
    .trim()
    .replace(/^\((.*)\)$|^"(.*)"$/, "$1$2");
  return { name: name || undefined, email: found[1] };
}

export function readLength(value: unknown): number | undefined {
  return Number.isSafeInteger(Number(value)) && Number(value) > 0 ? Number(value) : undefined;
}
