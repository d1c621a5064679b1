import { createHash } from "node:crypto";
import type { Item } from "./formats/feed.ts";

/** What an item is recognised by: a digest of each of these, or "" if it has none. Stored, so it must not change. */
export interface Traits {
  readonly id: string;
  readonly link: string;
  readonly title: string;
  readonly date: string;
  readonly body: string;
}

type Trait = keyof Traits;

export function digest(text: string | undefined, length = 12): string {
  return text ? createHash("sha256").update(text).digest("hex").slice(0, length) : "";
}

/** A link to the site's front page says nothing about an item. */
export function traitsOf(item: Item, siteLink: string | undefined): Traits {
  const enclosures = item.links.filter(({ rel }) => rel === "enclosure").map(({ href }) => href);
  return {
    id: digest(item.id),
    link: digest(item.link && item.link !== siteLink ? item.link : enclosures[0]),
    title: digest(item.title?.value),
    date: digest(String(item.published ?? item.updated ?? "")),
    body: digest((item.content ?? item.summary)?.value),
  };
}

const ALL: readonly Trait[] = ["id", "link", "title", "date", "body"];

export const fingerprint = (traits: Traits, names = ALL) => names.map((name) => traits[name]).join();

interface Rule {
  readonly same: readonly Trait[];
  /** Which of those may not be empty. */
  readonly needs?: Trait;
  /** It holds only if no other item, old or new, has these traits. */
  readonly ifUnique?: boolean;
}

/** Surest first. Where none holds, an item is new: to show one twice is better than to lose one. */
const RULES: readonly Rule[] = [
  { same: ALL },
  { same: ["id"], needs: "id", ifUnique: true },
  { same: ["id", "link"], needs: "link", ifUnique: true },
  // One thing was edited.
  { same: ["id", "link", "title", "date"], needs: "date", ifUnique: true },
  { same: ["id", "link", "date", "body"], needs: "body", ifUnique: true },
  { same: ["id", "title", "date", "body"], needs: "date", ifUnique: true },
  // The site made new guids.
  { same: ["link", "title", "date", "body"], needs: "link", ifUnique: true },
];

/** For each of a feed's items, the known one that it is. No two get the same. */
export function recognise<Known extends Traits>(
  items: readonly Traits[],
  known: readonly Known[],
): (Known | undefined)[] {
  const matches: (Known | undefined)[] = items.map(() => undefined);
  const taken = new Set<Known>();
  for (const { same, needs, ifUnique } of RULES) {
    if (taken.size === items.length) break;
    const [old, fresh] = [groupBy(known, same), groupBy(items, same)];
    for (const [i, item] of items.entries()) {
      if (matches[i] || (needs && !item[needs])) continue;
      const key = fingerprint(item, same);
      const [match, rival] = old.get(key) ?? [];
      if (!match || taken.has(match) || (ifUnique && (rival || fresh.get(key)?.length !== 1))) continue;
      if (ifUnique && isReused(item, match, same)) continue;
      matches[i] = match;
      taken.add(match);
    }
  }
  return matches;
}

/** Some feeds give every item the same guid or link. An edit leaves something else as it was. */
function isReused(item: Traits, old: Traits, same: readonly Trait[]): boolean {
  const others = ALL.filter((name) => !same.includes(name) && (item[name] || old[name]));
  if (others.some((name) => item[name] === old[name])) return false;
  // A guid is believed unless the item is also at another address, and another time if it has one.
  if (item.id && same.length === 1) return others.includes("link") && others.length >= 3;
  return others.includes("date") && others.length >= 3;
}

function groupBy<T extends Traits>(all: readonly T[], names: readonly Trait[]): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const each of all) {
    const key = fingerprint(each, names);
    const group = groups.get(key);
    if (group) group.push(each);
    else groups.set(key, [each]);
  }
  return groups;
}
