import type { Backend } from "../backend.ts";
import { Ranges } from "../marks/ranges.ts";
import { TopiError } from "../support/errors.ts";
import type { Group } from "./group.ts";

/** A backend whose articles are those of other groups. */
interface Borrower extends Backend {
  origins(name: string): Promise<Map<number, { group: Group; number: number }>>;
  dismiss(name: string, part: Group, articles: Ranges): void;
}

/** @internal */
export function isComposite({ link }: Pick<Group, "link">): boolean {
  return /^(?:virtual|search):$/.test(link.method.address);
}

const borrowerOf = async (group: Group) => (await group.link.backend()) as Borrower;

/** The groups that articles are stored in, with their numbers there. @internal */
export async function originalsOf(group: Group, articles: Iterable<number>): Promise<[Group, Ranges][]> {
  if (!isComposite(group)) return [[group, Ranges.of(articles)]];
  // Marks that were just set go with them.
  await group.settle();
  const origins = await (await borrowerOf(group)).origins(group.record.name);
  const numbers = new Map<Group, number[]>();
  for (const each of articles) {
    const origin = origins.get(each);
    if (!origin) throw new TopiError("not-found", `${group.name} has no article ${each}`);
    if (!numbers.get(origin.group)?.push(origin.number)) numbers.set(origin.group, [origin.number]);
  }
  return Array.from(numbers, ([part, own]) => [part, Ranges.of(own)]);
}

/** The number in a composite group of an article of one of its parts. */
export async function numberIn(group: Group, part: Group, own: number): Promise<number | undefined> {
  const origins = await (await borrowerOf(group)).origins(group.record.name);
  return [...origins].find(([, origin]) => origin.group === part && origin.number === own)?.[0];
}

/** Keeps what was moved out of a search's results from coming back into them from its new group. */
export async function dismiss(group: Group, part: Group, articles: Ranges): Promise<void> {
  if (isComposite(group)) (await borrowerOf(group)).dismiss(group.record.name, part, articles);
}
