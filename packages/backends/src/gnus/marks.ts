import { type Host, keyName, type Marks, Ranges } from "@topi/core";
import { scopeOf } from "../files/numbering.ts";
import { readIfThere } from "../files/tree.ts";

const KINDS = { read: "read", tick: "ticked", dormant: "dormant", expire: "expirable", reply: "replied" };

/** Pairs of Gnus's number and Topi's. */
type Translation = () => Promise<(readonly [theirs: number, ours: number])[]>;

/**
 * The marks in a `.marks` or `.mrk` file. They are tied to articles when the file changes, and not again:
 * Gnus no longer keeps these files, so after it compacts a group their numbers are those of other articles.
 */
export async function readGnusMarks(
  path: string,
  { host, group }: { host: Host; group: string },
  translation: Translation,
): Promise<Partial<Marks> | undefined> {
  const text = readIfThere(path);
  if (text === undefined) return undefined;
  const digest = keyName(text);
  const stored = host.records.get(scopeOf(group), "marks");
  let known: { digest: string; marks: Record<string, string> } = stored && JSON.parse(Buffer.from(stored).toString());
  if (known?.digest !== digest) {
    const theirs = parseMarks(text);
    if (!theirs) return void host.warn(`${path} is not a list of marks, and is left out`);
    const pairs = await translation();
    const translate = (set?: Ranges) =>
      String(Ranges.of(pairs.flatMap(([own, ours]) => (set?.has(own) ? [ours] : []))));
    const marks = Object.entries(KINDS).map(([name, kind]) => [kind, translate(theirs.get(name))]);
    known = { digest, marks: Object.fromEntries(marks) };
    host.records.set(scopeOf(group), "marks", JSON.stringify(known));
  }
  return Object.fromEntries(Object.entries(known.marks).map(([kind, ranges]) => [kind, Ranges.parse(ranges)]));
}

/** Reads `((read (1 . 5) 7) (tick 3 . 4))`. It is only matched, never evaluated. */
function parseMarks(text: string): Map<string, Ranges> | undefined {
  const list = text.replace(/^\xef\xbb\xbf|^\s*;.*/gm, "").trim();
  const isBalanced = list.split("(").length === list.split(")").length;
  if (!/^(?:nil|\(.*\))$/s.test(list) || !isBalanced) return undefined;
  const marks = new Map<string, Ranges>();
  for (const [, name, members] of list.matchAll(/\(\s*([a-z-]+)(?=([\d\s().]*))/g)) {
    const runs = Array.from(members.matchAll(/(\d{1,15})(?:\s+\.\s+(\d{1,15}))?/g), ([, first, last = first]) =>
      Number(first) <= Number(last) ? `${first}-${last}` : "",
    );
    marks.set(name, Ranges.parse(runs.join(",")));
  }
  return marks;
}
