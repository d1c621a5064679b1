import { type NeighbourHost, options, type SelectMethod, validate } from "@topi/core";
import * as v from "valibot";

type Pattern = string | RegExp;

export interface VirtualOptions {
  /**
   * Each group by its parts: names of groups on any server, or patterns (a regexp, or a name with `*`)
   * for the subscribed ones.
   */
  readonly groups: Readonly<Record<string, Pattern | readonly Pattern[]>>;
}

const isPatterns = (value: unknown) =>
  [value].flat().every((each) => typeof each === "string" || each instanceof RegExp);
const SCHEMA = options({
  groups: v.record(v.string(), v.custom(isPatterns, "must be a name, a regexp or a list of them")),
});

/** Groups that are made of other groups. Threads run across the parts, and marks are the parts' own. */
export function virtual(given: VirtualOptions): SelectMethod {
  validate(SCHEMA, given, ["virtual()"]);
  return {
    address: "virtual:",
    mail: true,
    open: async (host: NeighbourHost) => (await import("./backend.ts")).openVirtual(given.groups, host),
  };
}
