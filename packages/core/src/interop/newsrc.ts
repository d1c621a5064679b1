import { Ranges } from "../marks/ranges.ts";
import type { Problem } from "./lisp.ts";

export interface NewsrcLine {
  readonly name: string;
  readonly subscribed: boolean;
  readonly read: Ranges;
}

const LINE = /^\s*((?:nn[^\s:]*:)?[^\s:!]+)\s*([:!])([\d\s,-]*)$/;
const OTHER = /^\s*(?:$|#|options\b)/;

export function looksLikeNewsrc(text: string): boolean {
  const lines = text.split("\n", 200).filter((line) => !OTHER.test(line));
  return lines.filter((line) => LINE.test(line)).length > lines.length / 2;
}

export function readNewsrc(text: string): { groups: NewsrcLine[]; problems: Problem[] } {
  const groups = new Map<string, NewsrcLine>();
  const problems: Problem[] = [];
  for (const [i, line] of text.split("\n").entries()) {
    const note = (message: string) => problems.push({ line: i + 1, message });
    const [, name, sign, ranges = ""] = LINE.exec(line) ?? [];
    const runs = Array.from(ranges.matchAll(/(\d+)(?:\s*-\s*(\d+))?/g), (run) =>
      [run[1], run[2] ?? run[1]].map(Number),
    );
    for (const run of runs)
      if (run[1] > 0 && run[0] !== run[1] + 1 && !rangesOf([run]).size) note(`${run.join("-")} is no range`);
    const { subscribed = false, read = Ranges.empty } = groups.get(name) ?? {};
    if (name) groups.set(name, { name, subscribed: subscribed || sign === ":", read: read.union(rangesOf(runs)) });
    else if (/^\s*options\b/.test(line)) note("the options line is not used");
    else if (!OTHER.test(line)) note("skipped: it is not like `group: 1-5,7`");
  }
  return { groups: [...groups.values()], problems };
}

/** Other readers write runs such as `1-0` and `0`, which hold nothing. */
export function rangesOf(runs: readonly (readonly number[])[]): Ranges {
  const sound = runs.filter(
    ([first, last]) => last >= Math.max(first, 1) && Number.isInteger(first) && Number.isSafeInteger(last + 1),
  );
  return Ranges.parse(sound.map(([first, last]) => `${Math.max(first, 1)}-${last}`).join());
}

/** Puts `groups` in place of their lines in `old`, or at its end. All other lines stay. */
export function writeNewsrc(groups: readonly NewsrcLine[], old = ""): string {
  const left = new Map(
    groups.map(({ name, subscribed, read }) => [
      name,
      `${name}${subscribed ? ":" : "!"}${read.size ? ` ${read}` : ""}`,
    ]),
  );
  const lines = old.split("\n").map((line) => {
    const name = LINE.exec(line)?.[1] ?? "";
    const updated = left.get(name) ?? line;
    left.delete(name);
    return updated;
  });
  if (lines.at(-1) === "") lines.pop();
  return [...lines, ...left.values(), ""].join("\n");
}
