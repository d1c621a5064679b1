import { allSeries, count, findMatching, Ranges, scoring, seriesOf, TopiError } from "@topi/core";
import { type Command, type Commands, command } from "../../editor/mode.ts";
import { readCommandKey, readPattern } from "../asking.ts";
import type { SummaryBuffer } from "./buffer.ts";
import { regionOf } from "./marking.ts";
import type { SummaryCall } from "./reading.ts";

type Finder = (call: SummaryCall) => Iterable<number> | Promise<Iterable<number>>;

export function setProcess({ summary: { visit } }: SummaryBuffer, articles: Iterable<number>, isMarked: boolean): void {
  visit.process = visit.process[isMarked ? "union" : "subtract"](Ranges.of(articles));
}

function marking(keys: string[], what: string, find: Finder, isMarked = true): Command<SummaryBuffer> {
  return command(keys, `${isMarked ? "Mark" : "Unmark"} ${what}.`, async (call) =>
    setProcess(call.buffer, await find(call), isMarked),
  );
}

const theseLines: Finder = ({ buffer, count }) => {
  const articles = buffer.takeTargets(count);
  buffer.move(count);
  return articles;
};
const bySubject: Finder = async ({ editor, buffer }) =>
  findMatching(buffer.summary, "subject", await readPattern(editor, "Subjects matching"));
const subthread: Finder = ({ buffer }) => buffer.summary.lines.subthread(buffer.here);

export async function readField({ editor }: SummaryCall, prompt: string): Promise<string> {
  const candidates = ["Subject", "From", "To", "Cc", "Xref", "Message-ID", "Head", "Body"].map((text) => ({ text }));
  return (await editor.read({ prompt, candidates, free: true })).replace(/[\s:]/g, "");
}

async function runOnEach({ editor, buffer }: SummaryCall, articles: readonly number[]): Promise<void> {
  const run = await readCommandKey(editor, `Command for ${count(articles.length, "article")}: `);
  for (const number of articles) {
    buffer.goTo(number);
    await run();
  }
}

export const processCommands: Commands<SummaryBuffer> = {
  "summary-mark-as-processable": marking(
    ["#", "M #", "M P p"],
    "the article for the next command to act on, and move down",
    theseLines,
  ),
  "summary-unmark-as-processable": marking(["M-#", "M M-#", "M P u"], "the article, and move down", theseLines, false),
  "summary-unmark-all-processable": marking(
    ["M P U"],
    "all articles",
    ({ buffer }) => buffer.summary.visit.process,
    false,
  ),
  "uu-mark-buffer": marking(["M P b"], "all listed articles", ({ buffer }) => buffer.summary.lines.articles),
  "uu-mark-region": marking(["M P r"], "the region", ({ buffer }) => regionOf(buffer)),
  "uu-unmark-region": marking(["M P g"], "the region", ({ buffer }) => regionOf(buffer), false),
  "uu-mark-by-regexp": marking(["M P R"], "the articles whose subjects match a regexp", bySubject),
  "uu-unmark-by-regexp": marking(["M P G"], "the articles whose subjects match a regexp", bySubject, false),
  "uu-mark-thread": marking(["T #", "M P t"], "this article and all under it", subthread),
  "uu-unmark-thread": marking(["M P T", "T M-#"], "this article and all under it", subthread, false),
  "uu-mark-over": marking(["M P v"], "what scores above 0, or above the count", ({ buffer, prefix = 0 }) =>
    scoring(buffer.summary, (score) => score > prefix),
  ),
  "uu-mark-series": marking(
    ["M P s"],
    "all parts of this article's series",
    ({ buffer }) => seriesOf(buffer.summary, buffer.current).articles,
  ),
  "uu-mark-sparse": marking(["M P S"], "all parts of each series that has a marked one", ({ buffer: { summary } }) =>
    allSeries(summary, false)
      .filter((parts) => parts.some((part) => summary.visit.process.has(part)))
      .flat(),
  ),
  "uu-mark-all": marking(["M P a"], "every series, and every article that is in none", ({ buffer }) =>
    allSeries(buffer.summary, true).flat(),
  ),
  "uu-invert-processable": command(
    "M P i",
    "Mark what is not marked, and unmark what is.",
    ({ buffer: { summary } }) => {
      summary.visit.process = summary.lines.articles.subtract(summary.visit.process);
    },
  ),
  "summary-kill-process-mark": command("M P k", "Save the process marks, and take them off.", ({ buffer }) =>
    buffer.summary.visit.takeProcess(),
  ),
  "summary-save-process-mark": command("M P w", "Save the process marks.", ({ buffer: { summary } }) => {
    summary.visit.process = summary.visit.takeProcess();
  }),
  "summary-yank-process-mark": command(
    "M P y",
    "Bring back the process marks that were saved or used last.",
    ({ buffer: { summary } }) => {
      const saved = summary.visit.savedProcess.pop();
      if (!saved) throw new TopiError("not-found", "No process marks are saved");
      summary.visit.process = saved;
    },
  ),
  "summary-universal-argument": command("M-&", "Run the command of the next key on each marked article.", (call) =>
    runOnEach(call, call.buffer.takeTargets(call.prefix)),
  ),
  "summary-execute-command": command(
    "&",
    "Run a command on each article from here on that matches; with C-u, up to here.",
    async (call) => {
      const { editor, buffer, prefix, signal } = call;
      const field = await readField(call, "Header: ");
      const found = await findMatching(buffer.summary, field, await readPattern(editor, `${field} matching`), signal);
      const [start, end] = prefix === undefined ? [buffer.here, buffer.length] : [0, buffer.here + 1];
      await runOnEach(
        call,
        buffer.summary.lines.numbers(start, end).filter((number) => found.has(number)),
      );
    },
  ),
};
