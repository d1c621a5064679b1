import { type Direction, Ranges, referAncestors, referThread, rootOf, type Sort, seek, TopiError } from "@topi/core";
import { type Command, type Commands, command, family } from "../../editor/mode.ts";
import type { SummaryBuffer } from "./buffer.ts";
import { kill } from "./marking.ts";
import type { SummaryCall } from "./reading.ts";
import { TreeBuffer } from "./tree.ts";

/** A command that takes as many steps as its count says. A step gives the next line, or -1. */
export function stepping(
  keys: string[],
  doc: string,
  none: string,
  step: (buffer: SummaryBuffer) => number,
): Command<SummaryBuffer> {
  return command(keys, doc, ({ buffer, count }) => {
    for (let left = Math.abs(count); left > 0; left--) {
      const index = step(buffer);
      if (index < 0) throw new TopiError("not-found", none);
      buffer.moveTo(index);
    }
  });
}

const toRoot =
  (step: Direction) =>
  ({ summary, here }: SummaryBuffer) =>
    seek(summary, here, step, (index) => summary.threads.depth[index] === 0);

const SORTS: Record<string, { key: string; sort: Sort; by?: string }> = {
  number: { key: "C-n", sort: "number" },
  "most-recent-number": { key: "RET C-n", sort: "latest-number", by: "their last arrival" },
  author: { key: "C-a", sort: "author" },
  recipient: { key: "C-t", sort: "recipient" },
  subject: { key: "C-s", sort: "subject" },
  date: { key: "C-d", sort: "date" },
  "most-recent-date": { key: "RET C-d", sort: "latest-date", by: "their latest date" },
  lines: { key: "C-l", sort: "lines" },
  chars: { key: "C-c", sort: "chars", by: "size" },
  score: { key: "TAB", sort: "score" },
  "total-score": { key: "RET TAB", sort: "total-score", by: "the sum of their scores" },
};

export function sorting(keys: string[], by: string, sort: Sort): Command<SummaryBuffer> {
  const reverse = (step: Exclude<Sort, readonly unknown[]>): Sort =>
    typeof step === "function" ? (a, b) => step(b, a) : (`-${step}` as Sort);
  return command(keys, `Sort the threads by ${by}; with C-u, in reverse.`, ({ editor, buffer, prefix }) => {
    buffer.summary.sort(prefix === undefined ? sort : [sort].flat().flatMap(reverse));
    editor.message(`Sorted by ${by}`);
  });
}

export const threadingCommands: Commands<SummaryBuffer> = {
  "summary-next-thread": stepping(["T n", "C-M-f"], "Move to the next thread.", "This is the last thread", toRoot(1)),
  "summary-prev-thread": stepping(
    ["T p", "C-M-b"],
    "Move to the previous thread.",
    "This is the first thread",
    toRoot(-1),
  ),
  "summary-up-thread": stepping(
    ["T u", "C-M-u"],
    "Move to the line that this one is under.",
    "This is the top of its thread",
    ({ summary, here }) => summary.threads.parent[here],
  ),
  "summary-down-thread": stepping(["T d"], "Move to the first reply.", "No reply is listed", ({ summary, here }) =>
    summary.threads.parent[here + 1] === here ? here + 1 : -1,
  ),
  "summary-top-thread": command("T o", "Move to the top of the thread.", ({ buffer }) =>
    buffer.moveTo(rootOf(buffer.summary.threads, buffer.here)),
  ),
  "summary-kill-thread": command(
    ["T k", "C-M-k"],
    "Mark this article and all under it as read; with C-u, as unread.",
    (call) => kill(call, Ranges.of(call.buffer.summary.lines.subthread(call.buffer.here))),
  ),
  "summary-expire-thread": command(
    "T E",
    "Mark this article and all under it as expirable.",
    ({ buffer: { summary, here } }) => summary.visit.mark("expirable", Ranges.of(summary.lines.subthread(here))),
  ),
  "summary-hide-thread": command(
    ["T h", "C-M-h"],
    "Fold what is under this article, or else its whole thread.",
    ({ buffer }) => {
      const { summary, here } = buffer;
      buffer.moveTo(summary.threads.parent[here + 1] === here ? here : rootOf(summary.threads, here));
      summary.folded = summary.folded.union(Ranges.of([buffer.current]));
    },
  ),
  "summary-show-thread": command(
    ["T s", "C-M-s"],
    "Unfold what is under this article.",
    ({ buffer: { summary, here } }) => {
      summary.folded = summary.folded.subtract(Ranges.of(summary.lines.subthread(here)));
    },
  ),
  "summary-hide-all-threads": command("T H", "Fold all threads.", ({ buffer: { summary } }) => {
    const { rows, depth } = summary.lines.tree;
    summary.folded = summary.overview.numbersOf(rows.filter((_, line) => depth[line] === 0));
  }),
  "summary-show-all-threads": command("T S", "Unfold all threads.", ({ buffer }) => {
    buffer.summary.folded = Ranges.empty;
  }),
  "summary-toggle-threads": command(["T T", "C-M-t"], "Turn threading on or off.", ({ buffer: { summary } }) =>
    summary.override({ threads: !summary.settings.threads }),
  ),
  "summary-rethread-current": command(
    "T t",
    "Thread the summary again, with this article's ancestors.",
    async ({ buffer: { summary, here }, signal }) => {
      await referAncestors(summary, summary.header(here).references, signal);
      summary.override({ threads: true });
    },
  ),
  "summary-reparent-thread": command(
    "T ^",
    "Make this article answer the marked one, or the one above, by rewriting it.",
    async ({ buffer, signal }) => {
      const { summary, group, here, current } = buffer;
      const marked = summary.visit.takeProcess();
      if (marked.size > 1 || (marked.size === 0 && here === 0))
        throw new TopiError("usage", "Mark the one article that is to be the parent");
      const number = await group.reparent(current, marked.min ?? summary.number(here - 1));
      await buffer.load({ also: Ranges.of([number]) }, signal);
      buffer.goTo(number);
    },
  ),
  "summary-refer-references": command(
    "A R",
    "List all of the article's ancestors.",
    ({ buffer: { summary, here }, signal }) => referAncestors(summary, summary.header(here).references, signal),
  ),
  "summary-refer-thread": command(
    "A T",
    "List the whole thread, as far as the last 20,000 articles or the count reach.",
    ({ buffer, prefix, signal }) => referThread(buffer.summary, buffer.current, signal, prefix),
  ),
  "tree-mode": command("T v", "Show or hide the thread as a tree.", ({ editor, buffer }) => {
    if (buffer.tree) editor.windows.kill(buffer.tree);
    buffer.tree = buffer.tree ? undefined : new TreeBuffer(buffer);
    buffer.arrangeWindows();
  }),

  ...family(SORTS, ({ key, sort, by }, name) => ({
    [`summary-sort-by-${name}`]: sorting([`C-c C-s ${key}`], by ?? name, sort),
  })),
  "summary-sort-by-original": command(
    "C-c C-s C-o",
    "Sort the threads as the setting `sort` says.",
    ({ buffer }: SummaryCall) => buffer.summary.sort(buffer.group.settings.sort),
  ),
};
