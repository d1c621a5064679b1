import { type GroupStatus, type MarkKind, type MarkUpdate, Ranges } from "@topi/core";
import type { MailboxObject } from "imapflow";
import { atom, listOf, textOf } from "./client.ts";
import { type Fetched, fetchListener, parseSet, search, store } from "./commands.ts";
import type { Selected } from "./session.ts";

/** Where no keyword is standard it is Gnus's, so that the two can share an account. */
export const FLAGS: Readonly<Record<MarkKind, string>> = {
  read: "\\Seen",
  ticked: "\\Flagged",
  replied: "\\Answered",
  dormant: "gnus-dormant",
  expirable: "gnus-expire",
  saved: "gnus-save",
  forwarded: "$Forwarded",
  spam: "$Junk",
};
export const DELETED = "\\Deleted";
const TRACKED = [...Object.values(FLAGS), DELETED];

/** A mailbox's UIDs and flags at one moment. */
export interface Snapshot {
  readonly validity: string;
  /** Empty without CONDSTORE. */
  readonly modseq: string;
  readonly uids: Ranges;
  readonly flagged: Readonly<Record<string, Ranges>>;
}

/** Asks only what changed since `old` if the server can tell (RFC 7162), and otherwise searches for each flag. */
export async function takeSnapshot({ client, mailbox }: Selected, old?: Snapshot): Promise<Snapshot> {
  const validity = String(mailbox.uidValidity);
  const modseq = client.has("CONDSTORE") && !mailbox.noModseq ? String(mailbox.highestModseq ?? "") : "";
  const isKnown = modseq && old?.modseq && old.validity === validity && BigInt(old.modseq) <= BigInt(modseq);
  if (!isKnown || mailbox.exists === 0) {
    const find = (criteria: string) => (mailbox.exists ? search(client, criteria) : Ranges.empty);
    const uids = await find("ALL");
    const flagged: Record<string, Ranges> = {};
    for (const flag of TRACKED) flagged[flag] = await find(flag.startsWith("\\") ? flag.slice(1) : `KEYWORD ${flag}`);
    return { validity, modseq, uids, flagged };
  }
  if (old.modseq === modseq && old.uids.size === mailbox.exists) return old;

  const changes = new Map<number, Fetched>();
  let vanished = Ranges.empty;
  const since = [
    atom("CHANGEDSINCE"),
    atom(old.modseq),
    ...(client.flow.enabled.has("QRESYNC") ? [atom("VANISHED")] : []),
  ];
  await client.command("UID FETCH", [{ type: "SEQUENCE", value: "1:*" }, [atom("UID"), atom("FLAGS")], since], {
    ...fetchListener(changes),
    VANISHED({ attributes }) {
      vanished = vanished.union(parseSet(textOf(attributes?.at(-1))));
    },
  });
  const changed = Ranges.of(changes.keys());
  const expected = old.uids.union(changed).subtract(vanished);
  const flagged = TRACKED.map((flag) => {
    const has = (items: Fetched) =>
      listOf(items.get("FLAGS")).some((each) => textOf(each).toLowerCase() === flag.toLowerCase());
    const now = Ranges.of([...changes].flatMap(([uid, items]) => (has(items) ? [uid] : [])));
    return [flag, old.flagged[flag].subtract(changed).union(now)];
  });
  // CONDSTORE alone does not tell of expunges, but the count does.
  const uids = expected.size === mailbox.exists ? expected : await search(client, "ALL");
  return { validity, modseq, uids, flagged: Object.fromEntries(flagged) };
}

/** A mark that the mailbox cannot keep is left to Topi. */
export function canKeep({ permanentFlags, readOnly }: MailboxObject, flag: string): boolean {
  if (readOnly) return false;
  return !permanentFlags || permanentFlags.has(flag) || (!flag.startsWith("\\") && permanentFlags.has("\\*"));
}

export function marksOf(
  { mailbox, numbering }: Selected,
  { flagged, uids }: Snapshot,
  examined: boolean,
): GroupStatus["marks"] {
  const kept = Object.entries(FLAGS).filter(([, flag]) => (examined ? flag.startsWith("\\") : canKeep(mailbox, flag)));
  return Object.fromEntries(kept.map(([kind, flag]) => [kind, numbering.numbers(flagged[flag].intersect(uids))]));
}

export async function updateFlags(
  { client, mailbox, numbering }: Selected,
  updates: readonly MarkUpdate[],
): Promise<void> {
  for (const { kind, add, remove } of updates) {
    if (!canKeep(mailbox, FLAGS[kind])) continue;
    await store(client, numbering.uids(add), "+", FLAGS[kind]);
    await store(client, numbering.uids(remove), "-", FLAGS[kind]);
  }
}

export function parseSnapshot(bytes: Buffer | undefined): Snapshot | undefined {
  const isSet = (key: string) => key === "uids" || TRACKED.includes(key);
  return bytes && JSON.parse(bytes.toString(), (key, value) => (isSet(key) ? Ranges.parse(value) : value));
}
