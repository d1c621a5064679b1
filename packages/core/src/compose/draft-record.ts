import type { Records } from "../backend.ts";
import type { Protocol } from "../security/gnupg.ts";
import { codeOf } from "../support/errors.ts";

/** An article that gets a mark once the draft is sent. */
export interface Origin {
  readonly group: string;
  readonly number: number;
  readonly mark: "replied" | "forwarded";
}

/** A draft as it is stored, in JSON. Times are in milliseconds since 1970. */
export interface DraftRecord {
  /** Of a concealed draft, only the head. */
  readonly text: string;
  readonly saved: number;
  /** Their contents are records of their own, so that typing does not write them again. */
  readonly enclosures: readonly { readonly name: string; readonly type: string }[];
  readonly origins: readonly Origin[];
  /** As set where it was begun. */
  readonly isFlowed?: boolean;
  /** The key to the body and the enclosures, encrypted to the user, and the body. Both are in base64. */
  readonly concealed?: { readonly protocol: Protocol; readonly key: string; readonly body: string };
  /** It is queued, and goes no sooner than this. */
  readonly due?: number;
  /** After a temporary failure, when to try again unasked. */
  readonly retry?: number;
  /** The process that is sending it. */
  readonly sender?: { readonly pid: number; readonly since: number };
  /** It was handed to a server, and no answer came. */
  readonly unanswered?: boolean;
  /** Where it has arrived: `news`, `to ADDRESS` and `gcc GROUP`. */
  readonly done: readonly string[];
  readonly messageId?: string;
  readonly date?: string;
  /** Why the last try failed. */
  readonly problem?: string;
}

export const DRAFTS = "drafts";
export const RETRY_MS = 300_000;
/** A process ID may have been given to another program. */
const LONGEST_SEND_MS = 3_600_000;

export function readRecord(records: Records, id: string): DraftRecord | undefined {
  const value = records.get(DRAFTS, id);
  return value && JSON.parse(Buffer.from(value).toString());
}

/** Oldest first. */
export function allRecords(records: Records): [string, DraftRecord][] {
  return records.keys(DRAFTS).flatMap((id) => {
    const record = readRecord(records, id);
    return record ? [[id, record]] : [];
  });
}

/** Leaves a queued draft alone for a while, without opening it. */
export function postpone(records: Records, id: string, problem: string): void {
  records.transaction(() => {
    const record = readRecord(records, id);
    if (record?.due !== undefined)
      records.set(DRAFTS, id, JSON.stringify({ ...record, problem, retry: Date.now() + RETRY_MS }));
  });
}

export function enclosureScope(id: string): string {
  return `enclosures ${id}`;
}

export function removeRecord(records: Records, id: string): void {
  records.transaction(() => {
    for (const key of records.keys(enclosureScope(id))) records.delete(enclosureScope(id), key);
    records.delete(DRAFTS, id);
  });
}

export function isBeingSent({ sender }: DraftRecord): boolean {
  if (!sender || Date.now() - sender.since > LONGEST_SEND_MS) return false;
  // In a container, a process that died may have had this one's ID.
  if (sender.pid === process.pid) return sender.since >= performance.timeOrigin;
  try {
    return process.kill(sender.pid, 0);
  } catch (error) {
    return codeOf(error) !== "ESRCH";
  }
}

/** How a draft stands, in words. Empty for one that is only being written. */
export function describeRecord(record: DraftRecord): string {
  const { due, unanswered, problem } = record;
  if (isBeingSent(record)) return "Being sent";
  const waits =
    due !== undefined && due > Date.now() ? `Delayed until ${new Date(due).toString().slice(0, 21)}` : "Queued";
  return [unanswered ? "It may have gone already" : due !== undefined && waits, problem].filter(Boolean).join(". ");
}
