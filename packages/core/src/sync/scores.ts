import { copyFileSync, existsSync, readdirSync, renameSync, statSync } from "node:fs";
import { join } from "node:path";
import { type Form, itemsOf, quote, readLisp, stringOf, toData } from "../interop/lisp.ts";
import { GLOBAL } from "../interop/score-directory.ts";
import { CODING } from "../text/charset.ts";
import { readTextFile, writeTextFile } from "../text/text-file.ts";
import { type Facet, keyOf, partsOf, type Value } from "./ledger.ts";

/** No other name is taken from a ledger, so that none can lead out of the directory. */
const NAME = new RegExp(`^(?:${GLOBAL}/)?(?:[^/\\\\\\0]*\\.)?(?:SCORE|ADAPT)$`);

/** An entry under a header, or with the header "" any other clause. */
interface Entry {
  readonly header: string;
  /** The same for two versions of one entry. */
  readonly identity: string;
  readonly form: Form;
}

/**
 * Each entry has a key, so that rules added apart are all kept. The whole text has one too: it carries comments
 * and layout, and the entries are laid over it.
 */
export function scoreFacet(directory: string, warn: (problem: Error) => void): Facet {
  /** Files that do not parse. They are neither sent nor overwritten. */
  const heldBack = new Set<string>();

  return {
    name: "scores",
    canDelete: true,

    read(last) {
      const values = new Map<string, Value>();
      for (const name of namesIn(directory)) {
        const text = textOf(join(directory, name));
        const entries = entriesOf(text);
        if (!entries) {
          if (!heldBack.has(name)) warn(new Error(`The score file ${name} is not synced until its syntax is mended`));
          heldBack.add(name);
          for (const [key, value] of last) if (partsOf(key)[1] === name) values.set(key, value);
          continue;
        }
        values.set(keyOf("score file", name), text);
        for (const { header, identity, form } of entries)
          values.set(keyOf("score", name, header, identity), text.slice(form.start, form.end));
      }
      return values;
    },

    apply(ledger) {
      const files = new Map<string, Map<string, string>>();
      for (const [key, value] of ledger.entries()) {
        const [kind, name, header, identity] = partsOf(key);
        if (!kind.startsWith("score") || !NAME.test(name) || heldBack.has(name)) continue;
        const entries = files.get(name) ?? new Map();
        files.set(name, kind === "score" && value !== null ? entries.set(keyOf(header, identity), value) : entries);
      }
      for (const [name, entries] of files) {
        const path = join(directory, name);
        const text = ledger.get(keyOf("score file", name)) ?? undefined;
        const wanted = text === undefined && entries.size === 0 ? undefined : overlay(String(text ?? ""), entries);
        const old = existsSync(path) ? textOf(path) : undefined;
        if (wanted === old) continue;
        if (wanted === undefined) renameSync(path, `${path}~`);
        else {
          if (old !== undefined) copyFileSync(path, `${path}~`);
          writeTextFile(path, wanted);
        }
      }
    },
  };
}

/** As it would be written. */
function textOf(path: string): string {
  return readTextFile(path).replace(CODING, "utf-8");
}

function namesIn(directory: string): string[] {
  const statOf = (name: string) => statSync(join(directory, name), { throwIfNoEntry: false });
  const list = (folder: string) =>
    statOf(folder)?.isDirectory() ? readdirSync(join(directory, folder)).map((name) => folder + name) : [];
  return [...list(""), ...list(`${GLOBAL}/`)].filter((name) => NAME.test(name) && statOf(name)?.isFile());
}

/** Undefined if the text does not parse. */
function entriesOf(text: string): Entry[] | undefined {
  const { forms, problems } = readLisp(text);
  if (problems.length || (forms[0] && forms[0].kind !== "list")) return undefined;
  const counts = new Map<string, number>();
  return itemsOf(forms[0]).flatMap((clause) => {
    const header = stringOf(itemsOf(clause)[0])?.toLowerCase() ?? "";
    return (header ? itemsOf(clause).slice(1) : [clause]).map((form) => {
      // What it matches and how, but not its score or its date.
      const [match = form, , , ...how] = itemsOf(form);
      const likeness = JSON.stringify([match, ...(header ? how : [])].map(toData));
      const count = (counts.get(header + likeness) ?? 0) + 1;
      counts.set(header + likeness, count);
      return { header, identity: `${likeness}${count}`, form };
    });
  });
}

/** The text with just these entries, by header and identity. */
function overlay(text: string, wanted: ReadonlyMap<string, string>): string {
  const missing = new Map(wanted);
  let result = text;
  for (const { header, identity, form } of entriesOf(text)?.toReversed() ?? []) {
    const entry = wanted.get(keyOf(header, identity));
    const before = result.slice(0, form.start);
    // What follows must not land in a comment.
    const start = entry !== undefined || /;.*\s*$/.test(before.slice(-2000)) ? before : before.trimEnd();
    result = start + (entry ?? "") + result.slice(form.end);
    missing.delete(keyOf(header, identity));
  }

  const byHeader = new Map<string, string[]>();
  for (const [key, entry] of missing) {
    const [header] = partsOf(key);
    byHeader
      .set(header, byHeader.get(header) ?? [])
      .get(header)
      ?.push(entry);
  }
  if (byHeader.size && readLisp(result).forms.length === 0) result += `${result ? "\n" : ""}()\n`;
  for (const [header, entries] of byHeader) {
    const [top] = readLisp(result).forms;
    const clause = itemsOf(top).find((each) => header && stringOf(itemsOf(each)[0])?.toLowerCase() === header);
    const lines = entries.map((entry) => `\n ${header ? " " : ""}${entry}`).join("");
    const at = (clause ?? top).end - 1;
    result = result.slice(0, at) + (clause || !header ? lines : `\n (${quote(header)}${lines})`) + result.slice(at);
  }
  return result;
}
