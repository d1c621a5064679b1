import type { Ranges } from "../marks/ranges.ts";
import { TopiError } from "../support/errors.ts";
import type { Context } from "./context.ts";
import { markedExpirableWithin } from "./expiring.ts";
import { folderNamed, serverOf } from "./filing.ts";
import type { Group } from "./group.ts";
import { headersOf, numbersOf } from "./landing.ts";
import { storageOf } from "./storing.ts";

export interface ExpiryOptions {
  /** In place of the parameter `expiry-wait`. */
  readonly days?: number;
  /** Only say which articles would go. */
  readonly dryRun?: boolean;
}

const DAY_MS = 86_400_000;
const USUAL_WAIT = 7;

/** Those that go once they are old enough. */
export function expirable(group: Group): Ranges {
  const { marks, articles, persistent } = group;
  const marked = group.parameter("total-expire") === true ? marks.expirable.union(marks.read) : marks.expirable;
  return marked.intersect(articles).subtract(marks.ticked).subtract(marks.dormant).subtract(persistent);
}

/** Unless there is no wait, an article with no date is never old enough, and one marked within it is not yet. */
export async function expire(context: Context, group: Group, options: ExpiryOptions): Promise<Ranges> {
  const { days = waitOf(group), dryRun } = options;
  const target = group.parameter("expiry-target") ?? "delete";
  if (typeof target !== "string") throw badParameter(group, "expiry-target", 'a group\'s name or "delete"');
  const storage = dryRun ? undefined : await storageOf(group);
  await group.check();
  const waited = expirable(group).subtract(markedExpirableWithin(group.record.state, days));
  const isOld = (date: Date | null) => days === 0 || (date && Date.now() - date.getTime() > days * DAY_MS);
  const old = numbersOf((await headersOf(group, waited)).filter(({ date }) => isOld(date)));
  if (!storage) return old;
  if (old.size) {
    const to = target === "delete" ? undefined : await folderNamed(context, target, serverOf(context, group));
    // It may have inherited the target from a topic that it is in itself.
    if (to === group) return old.subtract(old);
    await context.errands.run(to ? "move" : "delete", group, old, to);
  }
  await storage.expunge?.(group.record.name);
  return old;
}

/** Those among `groups` that store, and have something that may expire. */
export async function expiringAmong(groups: readonly Group[]): Promise<Group[]> {
  const found: Group[] = [];
  for (const group of groups) {
    const { link } = group;
    if (link.method.mail && !link.offline && expirable(group).size && (await link.backend()).storage) found.push(group);
  }
  return found;
}

function waitOf(group: Group): number {
  const wait = group.parameter("expiry-wait") ?? USUAL_WAIT;
  if (wait === "immediate") return 0;
  if (wait === "never") return Infinity;
  if (typeof wait === "number" && wait >= 0) return wait;
  throw badParameter(group, "expiry-wait", 'a number of days, "immediate" or "never"');
}

function badParameter({ name }: Group, parameter: string, expected: string): TopiError {
  return new TopiError("config", `The ${parameter} of ${name} must be ${expected}`, { hint: "Nothing was expired." });
}
