import { Ranges, TopiError } from "@topi/core";
import type { ImapAttribute } from "imapflow";
import { atom, type Client, type Listeners, listOf, type RawResponse, textOf } from "./client.ts";

/** Keeps a command line well under the 8,000 bytes that RFC 7162 §4 advises. */
const MAX_RUNS = 300;

/** A FETCH response's items by name; a body section's is like `BODY[1.MIME]`, without any list of fields. */
export type Fetched = ReadonlyMap<string, ImapAttribute>;

export function parseSet(text: string): Ranges {
  const runs = text.split(",").map((run) => run.split(":").sort((a, b) => Number(a) - Number(b)));
  return Ranges.parse(runs.map((run) => run.join("-")).join(","));
}

/** Sends a UID command for each piece of `uids` that fits in a line. */
export async function forUids(
  client: Client,
  name: string,
  uids: Ranges,
  rest: unknown[] = [],
  listeners?: Listeners,
): Promise<void> {
  const runs = Array.from(uids.runs(), ([first, last]) => (first === last ? first : `${first}:${last}`));
  for (let at = 0; at < runs.length; at += MAX_RUNS) {
    await client.command(
      `UID ${name}`,
      [{ type: "SEQUENCE", value: runs.slice(at, at + MAX_RUNS).join() }, ...rest],
      listeners,
    );
  }
}

export function store(client: Client, uids: Ranges, sign: "+" | "-", flag: string): Promise<void> {
  return forUids(client, "STORE", uids, [atom(`${sign}FLAGS.SILENT`), [atom(flag)]]);
}

/** `criteria` is atoms. With ESEARCH the answer is ranges, and so short for any size of mailbox. */
export function search(client: Client, criteria: string): Promise<Ranges> {
  const keys = criteria.split(" ").map(atom);
  return searchByKeys(client, client.has("ESEARCH") ? [atom("RETURN"), [atom("ALL")], ...keys] : keys);
}

export async function searchByKeys(client: Client, keys: unknown[]): Promise<Ranges> {
  const answers: Ranges[] = [];
  let isDue = false;
  const notice = ({ payload }: RawResponse) => {
    isDue ||= /^\* E?SEARCH/i.test(payload.toString("latin1", 0, 10));
    return false;
  };
  await client.skimming(notice, () =>
    client.command("UID SEARCH", keys, {
      SEARCH: ({ attributes, numbers }) =>
        answers.push(Ranges.of(numbers ?? listOf(attributes).flatMap((each) => Number(textOf(each)) || []))),
      // IMAP4rev2 answers so unasked.
      ESEARCH({ attributes = [] }) {
        const at = attributes.findIndex((each) => textOf(each).toUpperCase() === "ALL");
        answers.push(at < 0 ? Ranges.empty : parseSet(textOf(attributes[at + 1])));
      },
    }),
  );
  // imapflow drops a line that it cannot parse, which would pass for "none".
  if (isDue && answers.length === 0) throw new TopiError("protocol", "The server's answer to SEARCH is garbled");
  return answers.reduce((all, each) => all.union(each), Ranges.empty);
}

/** A request for a section of a message that leaves `\Seen` alone. */
export function peek(section = "", fields?: readonly string[]) {
  return { ...atom("BODY.PEEK"), section: section ? [atom(section), ...(fields ? [fields.map(atom)] : [])] : [] };
}

/** Gathers FETCH responses by UID. A server may answer in several, and add news of other messages. */
export function fetchListener(results: Map<number, Fetched>): Listeners {
  return {
    FETCH({ attributes }) {
      const list = listOf(attributes?.[1]);
      const items = new Map<string, ImapAttribute>();
      for (let at = 0; at < list.length; at += 2) {
        const section = list[at]?.section;
        items.set((textOf(list[at]) + (section ? `[${textOf(section[0])}]` : "")).toUpperCase(), list[at + 1]);
      }
      const uid = Number(textOf(items.get("UID")));
      const earlier = results.get(uid);
      if (uid) results.set(uid, earlier ? new Map([...earlier, ...items]) : items);
    },
  };
}

export async function fetchItems(client: Client, uids: Ranges, items: unknown[]): Promise<Map<number, Fetched>> {
  const results = new Map<number, Fetched>();
  await forUids(client, "FETCH", uids, [[atom("UID"), ...items]], fetchListener(results));
  return results;
}

export function bytesOf(item: ImapAttribute | undefined): Buffer | undefined {
  const value = item?.value;
  return Buffer.isBuffer(value) ? value : typeof value === "string" ? Buffer.from(value) : undefined;
}
