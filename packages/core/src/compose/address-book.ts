import { formatAddress, parseAddresses } from "../article/addresses.ts";
import type { Article } from "../article/article.ts";
import { addressesIn, type Field } from "../article/head.ts";
import type { Group } from "../groups/group.ts";
import { Ranges } from "../marks/ranges.ts";
import type { Desk } from "./desk.ts";
import { valuesOf } from "./draft-text.ts";

/** Where a message is written from. */
export interface Surroundings {
  readonly group?: Group;
  readonly articles?: readonly Article[];
  readonly signal?: AbortSignal;
}

const SCOPE = "correspondents";
/** The authors of this many of a group's latest articles are known. */
const RECENT = 2000;

export function remember({ shelf }: Desk, fields: readonly Field[], reached: readonly string[]): void {
  const written = ["to", "cc", "bcc"].flatMap((name) => valuesOf(fields, name).flatMap((list) => parseAddresses(list)));
  for (const each of written) if (reached.includes(each.address)) shelf.records.set(SCOPE, formatAddress(each), "");
}

/** Those in the articles, those who have been written to, and the recent authors of the group, or else of the inboxes. */
export async function knownAddresses(
  { shelf, library }: Desk,
  { group, articles = [], signal }: Surroundings,
): Promise<string[]> {
  const inboxes = library.servers
    .flatMap((server) => server.known())
    .filter(({ shortName }) => /^inbox$/i.test(shortName));
  // Completion does without a server that is down.
  const authors = await Promise.all((group ? [group] : inboxes).map((each) => authorsOf(each, signal).catch(() => [])));
  const all = [
    ...articles.flatMap(({ bytes }) => ["from", "to", "cc"].flatMap((name) => addressesIn(bytes, name))),
    ...[...shelf.records.keys(SCOPE).reverse(), ...authors.flat()].flatMap((text) => parseAddresses(text).slice(-1)),
  ];
  const known = new Map<string, string>();
  for (const each of all) {
    const key = each.address.toLowerCase();
    if (key.includes("@") && !known.get(key)?.endsWith(">")) known.set(key, formatAddress(each));
  }
  return [...known.values()];
}

async function authorsOf(group: Group, signal?: AbortSignal): Promise<string[]> {
  const newest = group.articles.max ?? 0;
  const wanted = group.articles.intersect(Ranges.span(Math.max(1, newest - RECENT), Math.max(1, newest)));
  const headers = group.openHeaders();
  await headers.load(wanted, signal);
  return [...new Set(Array.from(headers.overview.rows(wanted), (row) => headers.overview.header(row).from).reverse())];
}
