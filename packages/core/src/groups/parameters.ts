import { appliesTo } from "../scoring/compiler.ts";
import type { Condition } from "../scoring/rules.ts";
import type { Context } from "./context.ts";
import type { Group } from "./group.ts";

/** Parameters and settings, for the groups that `groups` and `topics` pick as they do in a scoring rule. */
export type GroupParameters = Pick<Condition, "groups" | "topics"> & Readonly<Record<string, unknown>>;

export function parametersOf({ parameters, topics }: Context, group: Group): Record<string, unknown> {
  const { name, shortName, topic } = group;
  const scope = { name, shortName, topics: topics.ancestry(topic) };
  const configured = parameters
    .filter((entry) => appliesTo(entry, scope))
    .map(({ groups, topics, ...values }) => values);
  return Object.assign({}, ...configured, topics.parameters(topic), JSON.parse(group.record.state.parameters));
}

/** A JSON object with one member changed, or with undefined removed. */
export function withParameter(json: string, name: string, value: unknown): string {
  return JSON.stringify({ ...JSON.parse(json), [name]: value });
}
