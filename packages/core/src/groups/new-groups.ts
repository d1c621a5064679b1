import { typedPattern } from "../interop/typed-pattern.ts";
import type { NewGroups } from "../settings.ts";
import { reorder } from "./arranging.ts";
import type { Context } from "./context.ts";
import type { Group } from "./group.ts";
import { LEVELS } from "./levels.ts";

/** Gives new groups their level and place. A topic whose `subscribe` parameter matches a name takes that group. */
export function welcome(context: Context, groups: readonly Group[], policy: NewGroups): void {
  const { store, topics, history, neighbours } = context;
  const claims = topics.list().flatMap(({ name }) => {
    const { subscribe } = topics.ownParameters(name);
    return typeof subscribe === "string" ? [{ name, pattern: typedPattern(subscribe) }] : [];
  });
  const levelOf = ({ shortName }: Group) => {
    if (typeof policy === "function") return policy(shortName);
    return policy === "zombie" || policy === "killed" ? LEVELS[policy] : LEVELS.default;
  };
  const place = (group: Group) => {
    const claim = claims.find(({ pattern }) => pattern.test(group.shortName));
    group.setLevel(claim ? LEVELS.default : levelOf(group));
    if (claim) group.moveTo(claim.name);
    else if (policy === "alphabetically" || policy === "hierarchically") {
      const others = neighbours.groups().filter((each) => each !== group && each.link === group.link);
      const kin = policy === "hierarchically" ? nearestKin(group, others) : others;
      const next = kin.find(({ shortName }) => shortName > group.shortName);
      const beside = next ?? kin.at(-1);
      if (!beside) return;
      group.moveTo(beside.topic);
      reorder(context, others.toSpliced(others.indexOf(beside) + (next ? 0 : 1), 0, group));
    }
  };
  history.silently(() => store.transaction(() => groups.forEach(place)));
}

/** Those that share the most of its hierarchy, or all if none shares any. */
function nearestKin({ shortName }: Group, others: Group[]): Group[] {
  for (let end = shortName.length; end > 0; end = shortName.lastIndexOf(".", end - 1)) {
    const kin = others.filter((each) => `${each.shortName}.`.startsWith(`${shortName.slice(0, end)}.`));
    if (kin.length) return kin;
  }
  return others;
}
