import { type Article, bestUnread, type Direction, refer, referParent, seek, seekUnread, TopiError } from "@topi/core";
import type { Call, Command, Commands } from "../../editor/mode.ts";
import type { ArticleBuffer } from "../article/buffer.ts";
import { SummaryBuffer } from "./buffer.ts";

type SummaryCall = Call<SummaryBuffer>;

/** The article at the cursor, shown first if it is not. */
export async function articleAtPoint({ buffer, signal }: SummaryCall): Promise<ArticleBuffer> {
  if (!showsCurrent(buffer)) await buffer.select(buffer.point, signal);
  if (!buffer.article) throw new TopiError("not-found", "No article is shown");
  return buffer.article;
}

/** The same, with the content of all its parts. */
export async function wholeArticle(call: SummaryCall): Promise<Article> {
  const { article } = await articleAtPoint(call);
  return article.partial ? call.buffer.group.article(call.buffer.current, { signal: call.signal }) : article;
}

/** An article fetched from outside the group has no line, and counts as the cursor's. */
function showsCurrent(buffer: SummaryBuffer): boolean {
  const shown = buffer.visibleArticle?.article;
  return shown !== undefined && (shown.number ?? buffer.current) === buffer.current;
}

/** Offers the next group at the end of this one, and goes there if the command is repeated. */
export async function nextUnread(call: SummaryCall): Promise<void> {
  const { editor, buffer, signal } = call;
  const isNew = buffer.length > 0 && !buffer.article && buffer.summary.isUnread(buffer.point);
  const ahead = isNew ? buffer.point : seekUnread(buffer.summary, buffer.point, 1);
  const index = ahead < 0 ? seekUnread(buffer.summary, -1, 1) : ahead;
  if (index >= 0) return buffer.select(index, signal);

  const next = buffer.origin.nextUnreadGroup?.(buffer.group);
  if (buffer.offeredAt !== editor.commandCount - 1) {
    buffer.offeredAt = editor.commandCount;
    return editor.message(`No more unread articles. Press it again ${next ? `to read ${next.name}` : "to leave"}.`);
  }
  buffer.leave();
  if (next) await readFirst(await SummaryBuffer.enter(editor, buffer.origin, next, false, signal), signal);
}

export async function readFirst(buffer: SummaryBuffer, signal: AbortSignal): Promise<void> {
  if (buffer.length) await buffer.select(buffer.point, signal);
}

/** A command that shows the line that `find` gives. */
function selecting(
  doc: string,
  keys: string[],
  none: string,
  find: (call: SummaryCall) => number,
): Command<SummaryBuffer> {
  return {
    doc,
    keys,
    run(call) {
      const index = find(call);
      return index < 0 ? call.editor.message(none) : call.buffer.select(index, call.signal);
    },
  };
}

/** A command that only moves the cursor. */
function moving(
  doc: string,
  keys: string[],
  step: Direction,
  test: (buffer: SummaryBuffer, index: number) => boolean,
): Command<SummaryBuffer> {
  return {
    doc,
    keys,
    run({ editor, buffer, count }) {
      for (let left = count; left > 0; left--) {
        const index = seek(buffer.summary, buffer.point, step, (each) => test(buffer, each));
        if (index < 0) return editor.message("No more");
        buffer.moveTo(index);
      }
    },
  };
}

const isUnread = ({ summary }: SummaryBuffer, index: number) => summary.isUnread(index);
const isRoot = ({ summary }: SummaryBuffer, index: number) => summary.threads.depth[index] === 0;

/** A command that scrolls the article at the cursor, or shows it if it is not shown. */
function scrolling(
  doc: string,
  keys: string[],
  scroll: (article: ArticleBuffer, call: SummaryCall) => unknown,
): Command<SummaryBuffer> {
  return {
    doc,
    keys,
    run(call) {
      const { buffer } = call;
      return buffer.article && showsCurrent(buffer) ? scroll(buffer.article, call) : articleAtPoint(call);
    },
  };
}

export const readingCommands: Commands<SummaryBuffer> = {
  "summary-next-page": scrolling(
    "Show the article, its next page, or at its end the next unread one.",
    ["SPC"],
    (article, call) => (article.atEnd ? nextUnread(call) : article.page(1)),
  ),
  "summary-prev-page": scrolling("Show the article's previous page.", ["DEL"], (article) => article.page(-1)),
  "summary-scroll-up": scrolling("Show the article, or scroll it a line on.", ["RET"], (article, { count }) =>
    article.scroll(count),
  ),
  "summary-scroll-down": scrolling("Scroll the article a line back.", ["M-RET"], (article, { count }) =>
    article.scroll(-count),
  ),
  "summary-beginning-of-article": scrolling("Go to the start of the article.", ["<"], (article) => article.moveTo(0)),
  "summary-end-of-article": scrolling("Go to the end of the article.", [">"], (article) =>
    article.moveTo(article.length),
  ),

  "summary-next-unread-article": { doc: "Show the next unread article.", keys: ["n"], run: nextUnread },
  "summary-prev-unread-article": selecting(
    "Show the previous unread article.",
    ["p"],
    "No unread article before this",
    ({ buffer }) => seekUnread(buffer.summary, buffer.point, -1),
  ),
  "summary-next-article": selecting("Show the next article.", ["N"], "This is the last article", ({ buffer }) =>
    buffer.point + 1 < buffer.length ? buffer.point + 1 : -1,
  ),
  "summary-prev-article": selecting(
    "Show the previous article.",
    ["P"],
    "This is the first article",
    ({ buffer }) => buffer.point - 1,
  ),
  "summary-first-unread-article": selecting(
    "Show the first unread article.",
    ["."],
    "No unread articles",
    ({ buffer }) => seekUnread(buffer.summary, -1, 1),
  ),
  "summary-best-unread-article": selecting(
    "Show the unread article with the highest score.",
    [","],
    "No unread articles",
    ({ buffer }) => bestUnread(buffer.summary),
  ),
  "summary-goto-last-article": selecting(
    "Go back to the article shown before.",
    ["l"],
    "No article was shown before",
    ({ buffer }) => buffer.summary.indexOf(buffer.previous ?? -1),
  ),
  "summary-next-unread-subject": moving("Move to the next unread line.", ["M-n"], 1, isUnread),
  "summary-prev-unread-subject": moving("Move to the previous unread line.", ["M-p"], -1, isUnread),
  "summary-next-thread": moving("Move to the next thread.", ["T n", "C-M-f"], 1, isRoot),
  "summary-prev-thread": moving("Move to the previous thread.", ["T p", "C-M-b"], -1, isRoot),

  "summary-goto-article": {
    doc: "Show an article by its number or Message-ID.",
    keys: ["j"],
    async run({ editor, buffer, signal }) {
      const answer = (await editor.read({ prompt: "Article number or Message-ID: " })).trim();
      buffer.show(await refer(buffer.summary, /^\d+$/.test(answer) ? Number(answer) : answer, signal));
    },
  },
  "summary-refer-article": {
    doc: "Fetch an article by its Message-ID.",
    keys: ["M-^"],
    async run({ editor, buffer, signal }) {
      buffer.show(await refer(buffer.summary, (await editor.read({ prompt: "Message-ID: " })).trim(), signal));
    },
  },
  "summary-refer-parent-article": {
    doc: "Show the parent, fetching it if it is not listed.",
    keys: ["^"],
    async run({ buffer, signal }) {
      const { summary, visibleArticle } = buffer;
      const outsider = visibleArticle?.article.number === undefined ? visibleArticle?.article : undefined;
      const references = outsider
        ? (outsider.header("references")?.match(/<[^<>\s]+>/g) ?? [])
        : summary.header(summary.indexOf(buffer.current)).references;
      buffer.show(await referParent(summary, references, signal));
    },
  },
  "summary-show-article": {
    doc: "Show the article afresh.",
    keys: ["g"],
    run: ({ buffer, signal }) => buffer.select(buffer.point, signal),
  },
  "summary-toggle-header": {
    doc: "Show all of the article's headers, or the usual few.",
    keys: ["t"],
    run: async (call) => (await articleAtPoint(call)).toggleHeaders(),
  },
  "summary-select-article-buffer": {
    doc: "Select the article's window.",
    keys: ["h", "<right>"],
    async run(call) {
      call.editor.windows.selected = await articleAtPoint(call);
    },
  },
  "summary-expand-window": {
    doc: "Give the summary the whole screen.",
    keys: ["="],
    run: ({ editor, buffer }) => editor.windows.only(buffer),
  },
};
