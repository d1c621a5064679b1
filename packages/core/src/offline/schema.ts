import * as v from "valibot";
import { validateRules } from "../splitting/schema.ts";
import { messageOf } from "../support/errors.ts";
import { ConfigError, options, validate } from "../support/schema.ts";
import type { AgentConfig } from "./categories.ts";
import { compilePredicate } from "./predicate.ts";

const NUMBER = v.optional(v.number());
const PATTERN = v.union([v.string(), v.instance(RegExp)]);
const CATEGORY = options({
  predicate: v.optional(v.union([v.string(), v.function()])),
  score: v.optional(v.array(v.unknown())),
  groups: v.optional(v.union([PATTERN, v.array(PATTERN)])),
});
const AGENT = options({
  ...{ short: NUMBER, long: NUMBER, low: NUMBER, high: NUMBER, expireDays: NUMBER },
  categories: v.optional(v.record(v.string(), CATEGORY)),
});

export function validateAgent(agent: AgentConfig): void {
  validate(AGENT, agent, ["agent"]);
  for (const [name, { predicate = "short", score = [] }] of Object.entries(agent.categories ?? {})) {
    const path = ["agent", "categories", name];
    validateRules(score, (index) => [...path, "score", index]);
    try {
      compilePredicate(predicate);
    } catch (error) {
      throw new ConfigError([...path, "predicate"], messageOf(error).replace(/^The predicate /, ""));
    }
  }
}
