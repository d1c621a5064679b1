import { baseSubject } from "../headers/names.ts";
import { quoteEmacsRegexp } from "../interop/emacs-regexp.ts";
import { readLisp } from "../interop/lisp.ts";
import { addEntries, type NewEntry, printEntry, setAtom, setScore } from "../interop/score-edits.ts";
import { dayOf, simpleRule } from "../interop/score-entries.ts";
import type { Header } from "../overview/overview.ts";
import { simplifyFuzzily } from "../scoring/patterns.ts";
import { TopiError } from "../support/errors.ts";
import type { Rescored, Summary } from "./summary.ts";

// Scoring as it is done from the keyboard. It writes score files, and never the config.

export type Permanence = "temporary" | "permanent" | "immediate";

/** What an article suggests as the match of an entry. */
export function suggestMatch(header: Header, key: string, type: string): string {
  const texts: Record<string, string | number | undefined> = {
    from: header.from,
    followup: header.from,
    subject: type === "e" ? header.subject : (type === "f" ? simplifyFuzzily : baseSubject)(header.subject),
    "message-id": header.messageId,
    thread: header.messageId,
    references: header.references.at(-1) ?? header.messageId,
    xref: header.xref,
    lines: header.lines,
    date: header.date?.toUTCString(),
  };
  const text = String(texts[key] ?? "");
  return type === "r" ? quoteEmacsRegexp(text) : text;
}

/** Adds entries to a score file, by default the summary's current one. Immediate ones last only for the visit. */
export function addScoreEntries(
  summary: Summary,
  entries: readonly NewEntry[],
  permanence: Permanence,
  file = summary.scoreFile,
): Promise<Rescored> {
  const rules = entries.map((entry) => {
    const text = printEntry(entry);
    if (entry.match === "") throw new TopiError("usage", "There is nothing to match");
    try {
      return {
        rule: simpleRule(entry.key, readLisp(text).forms[0], text),
        text: `${entry.key} ${text}`,
        source: () => "this visit",
      };
    } catch (cause) {
      throw cause instanceof SyntaxError ? new TopiError("usage", `That is no rule: ${cause.message}`) : cause;
    }
  });
  const day = permanence === "temporary" ? dayOf(new Date()) : undefined;
  if (permanence === "immediate") summary.passingRules.push(...rules);
  else
    summary.rulebook.edit(file, (current) =>
      addEntries(
        current,
        entries.map((entry) => ({ ...entry, day })),
      ),
    );
  return summary.rescore();
}

/** For a line's article and all that follows from it. */
export function scoreThread(summary: Summary, index: number, score: number): Promise<Rescored> {
  const match = summary.header(index).messageId;
  return addScoreEntries(
    summary,
    ["message-id", "thread"].map((key) => ({ key, match, type: "s", score })),
    "temporary",
  );
}

/** For the rest of the visit. */
export function setArticleScore(summary: Summary, index: number, score: number): Promise<Rescored> {
  const wanted = summary.number(index);
  const rule = { when: ({ number }: Header) => number === wanted, score, final: true, name: "set by hand" };
  summary.passingRules.unshift({ rule, source: () => "this visit" });
  return summary.rescore();
}

export function setThreshold(summary: Summary, atom: "mark" | "expunge", below: number): Promise<Rescored> {
  summary.rulebook.edit(summary.scoreFile, (file) => setAtom(file, atom, below));
  return summary.rescore();
}

/** Finds the entry by its text, since the file may have changed. A score of 0 removes it. */
export function changeEntry(summary: Summary, path: string, text: string, score: number): Promise<Rescored> {
  summary.rulebook.edit(path, (file) => {
    const entry = file.entries.find((each) => each.text === text);
    if (!entry) throw new TopiError("not-found", `${file.name} no longer has that entry`);
    return setScore(file, entry, score);
  });
  return summary.rescore();
}
