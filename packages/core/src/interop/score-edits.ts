import { TopiError } from "../support/errors.ts";
import { type Form, itemsOf, numberOf, quote, stringOf, symbolOf } from "./lisp.ts";
import { DEFAULT_SCORE } from "./score-entries.ts";
import type { Entry, ScoreFile } from "./score-file.ts";

// Each function returns the file's new text. Whatever it does not change stays as it was written.

export interface NewEntry {
  /** Such as "from" or "extra". */
  readonly key: string;
  readonly match: string | number;
  readonly type: string;
  readonly score: number;
  /** Makes it temporary. */
  readonly day?: number;
  /** The header of an "extra" entry. */
  readonly header?: string;
}

type Splice = readonly [start: number, end: number, text: string];

const [DECAY_CONSTANT, DECAY_SCALE] = [3, 0.05];

/** An entry that is there already, and as temporary or permanent, gets the points added. */
export function addEntries(file: ScoreFile, added: readonly NewEntry[]): string {
  const identity = ({ key, match, type, day, header }: NewEntry) =>
    JSON.stringify([key, match, type, day === undefined, header]);
  const existing = new Map(
    file.entries.flatMap((entry) => (entry.key ? [[identity(fieldsOf(file, entry)), entry]] : [])),
  );
  const sums = new Map<string, NewEntry>();
  for (const entry of added)
    sums.set(identity(entry), { ...entry, score: entry.score + (sums.get(identity(entry))?.score ?? 0) });

  const splices: Splice[] = [];
  const fresh = new Map<string, string>();
  for (const [id, entry] of sums) {
    const old = existing.get(id);
    if (old) splices.push(rewrite(file, old, { ...entry, score: entry.score + fieldsOf(file, old).score }));
    else if (entry.score !== 0) fresh.set(entry.key, `${fresh.get(entry.key) ?? ""}\n  ${printEntry(entry)}`);
  }
  const sections: string[] = [];
  for (const [key, lines] of fresh) {
    const [head] = itemsOf(file.section(key));
    if (head) splices.push([head.end, head.end, lines]);
    else sections.push(`(${quote(key)}${lines})`);
  }
  return apply(file, splices, sections);
}

export function addList(file: ScoreFile, list: string): string {
  return apply(file, [], [list]);
}

export function setAtom(file: ScoreFile, name: string, value: number): string {
  const old = file.section(name);
  return old ? apply(file, [[old.start, old.end, `(${name} ${value})`]]) : apply(file, [], [`(${name} ${value})`]);
}

/** A score of 0 removes the entry. */
export function setScore(file: ScoreFile, entry: Entry, score: number): string {
  const [first, old] = itemsOf(entry.form);
  if (score === 0) return apply(file, [removal(file, entry.form)]);
  return apply(file, [old ? [old.start, old.end, String(score)] : [first.end, first.end, ` ${score}`]]);
}

export interface Aging {
  readonly today: number;
  /** Temporary entries that have not matched for more days than this are removed. */
  readonly expiryDays: number;
  readonly decay: boolean;
  /** Whether an entry, known by its text, matched in this visit. */
  matched(text: string): boolean;
}

export function age(file: ScoreFile, { today, expiryDays, decay, matched }: Aging): string {
  const stamp = file.section("decay");
  const days = decay ? Math.min(today - (numberOf(itemsOf(stamp)[1]) ?? today), 1000) : 0;
  const temporary = file.entries.filter((entry) => entry.key && fieldsOf(file, entry).day !== undefined);
  const splices = temporary.flatMap((entry): Splice[] => {
    const old = fieldsOf(file, entry);
    const day = matched(entry.text ?? "") ? today : (old.day ?? today);
    let { score } = old;
    for (let left = days; left > 0; left--) score = decayed(score);
    if (today - day > expiryDays) return [removal(file, entry.form)];
    return day === old.day && score === old.score ? [] : [rewrite(file, entry, { ...old, day, score })];
  });
  if (stamp && days > 0) splices.push([stamp.start, stamp.end, `(decay ${today})`]);
  return apply(file, splices, decay && !stamp && temporary.length ? [`(decay ${today})`] : []);
}

export function decayed(score: number): number {
  const size = Math.abs(score);
  return Math.floor(score - Math.sign(score) * Math.min(size, Math.max(DECAY_CONSTANT, size * DECAY_SCALE)));
}

export function printEntry({ match, score, day, type, header }: NewEntry): string {
  const fields = [
    typeof match === "string" ? quote(match) : match,
    score,
    day ?? "nil",
    type,
    ...(header ? [quote(header)] : []),
  ];
  return `(${fields.join(" ")})`;
}

function fieldsOf(file: ScoreFile, { key = "", form }: Entry): NewEntry {
  const [match, score, day, type, header] = itemsOf(form);
  return {
    key,
    match: stringOf(match, file.text) ?? numberOf(match) ?? "",
    score: numberOf(score) ?? DEFAULT_SCORE,
    day: numberOf(day),
    type: symbolOf(type) ?? "nil",
    header: stringOf(header) ?? symbolOf(header),
  };
}

function rewrite(file: ScoreFile, { form }: Entry, fields: NewEntry): Splice {
  return fields.score === 0 ? removal(file, form) : [form.start, form.end, printEntry(fields)];
}

/** With the space before it, unless that would join what follows to a comment. */
function removal({ text }: ScoreFile, { start, end }: Form): Splice {
  let from = start;
  while (/\s/.test(text[from - 1] ?? "")) from--;
  return [text.slice(text.lastIndexOf("\n", from - 1) + 1, from).includes(";") ? start : from, end, ""];
}

/** New lists go first, where a fault further down cannot swallow them. */
function apply({ name, text, root }: ScoreFile, splices: readonly Splice[], sections: readonly string[] = []): string {
  if (splices.length + sections.length === 0) return text;
  if (!root) {
    const comments = text.replace(/^\s*nil\s*$/m, "");
    if (/^\s*[^\s;]/m.test(comments)) throw new TopiError("format", `${name} is no score file, and was left as it is`);
    return `${comments.replace(/[^\n]$/, "$&\n")}(${sections.join("\n ")})\n`;
  }
  const opening: Splice = [root.start + 1, root.start + 1, sections.map((section) => `${section}\n `).join("")];
  let result = "";
  let position = 0;
  for (const [start, end, replacement] of [opening, ...splices].sort((a, b) => a[0] - b[0] || a[1] - b[1])) {
    result += text.slice(position, start) + replacement;
    position = end;
  }
  return result + text.slice(position);
}
