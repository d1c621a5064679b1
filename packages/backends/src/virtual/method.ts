import { type NeighbourHost, options, type SelectMethod, validate } from "@topi/core";
import * as v from "valibot";

type Patterns = string | RegExp | readonly (string | RegExp)[];

/** The articles that a query finds, in these parts or else in all subscribed groups. */
interface SavedSearch {
  readonly query: string;
  readonly parts?: Patterns;
}

export interface VirtualOptions {
  /**
   * Each group by its parts: names of groups on any server, or patterns (a regexp, or a name with `*`)
   * for the subscribed ones. Or by a query.
   */
  readonly groups: Readonly<Record<string, Patterns | SavedSearch>>;
}

export function isSaved(value: unknown): value is SavedSearch {
  return typeof value === "object" && value !== null && !Array.isArray(value) && !(value instanceof RegExp);
}

const PATTERNS = v.custom(
  (value) => [value].flat().every((each) => typeof each === "string" || each instanceof RegExp),
  "must be a name, a regexp or a list of them",
);
const SAVED = options({ query: v.string(), parts: v.optional(PATTERNS) });
const SCHEMA = options({
  groups: v.record(
    v.string(),
    v.lazy((value) => (isSaved(value) ? SAVED : PATTERNS)),
  ),
});

/** Groups that are made of other groups. Threads run across the parts, and marks are the parts' own. */
export function virtual(given: VirtualOptions): SelectMethod {
  validate(SCHEMA, given, ["virtual()"]);
  return {
    address: "virtual:",
    mail: true,
    open: async (host: NeighbourHost) => new (await import("./backend.ts")).Virtual(given.groups, host),
  };
}
