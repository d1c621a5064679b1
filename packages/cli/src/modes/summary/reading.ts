import {
  type Article,
  baseSubject,
  bestUnread,
  type Direction,
  refer,
  referParent,
  searchArticles,
  seek,
  seekUnread,
  TopiError,
} from "@topi/core";
import { isearch } from "../../editor/isearch.ts";
import { type Call, type Command, type Commands, command } from "../../editor/mode.ts";
import type { ArticleBuffer } from "../article/buffer.ts";
import { readNumber, readPattern, readText } from "../asking.ts";
import { SummaryBuffer } from "./buffer.ts";

export type SummaryCall = Call<SummaryBuffer>;

/** The article at the cursor, shown first if it is not. */
export async function articleAtPoint({ buffer, signal }: SummaryCall): Promise<ArticleBuffer> {
  if (!buffer.showsCurrent) await buffer.select(buffer.point, signal);
  if (!buffer.article) throw new TopiError("not-found", "No article is shown");
  return buffer.article;
}

/** The same, with the content of all its parts. */
export async function wholeArticle(call: SummaryCall): Promise<Article> {
  const { buffer, signal } = call;
  const shown = await articleAtPoint(call);
  const { partial, reading } = shown.article;
  if (partial)
    await shown.replace(await (await buffer.group.article(buffer.current, { signal })).reread(reading), signal);
  return shown.article;
}

/** The whole articles that the process/prefix convention picks. */
export function targetArticles({ buffer, prefix, signal }: SummaryCall): Promise<Article[]> {
  return buffer.fetch(buffer.takeTargets(prefix), signal);
}

/** Offers the next group at the end of this one, and goes there if the command is repeated. */
export async function nextUnread(call: SummaryCall): Promise<void> {
  const { editor, buffer, signal } = call;
  const { summary, point } = buffer;
  const isHere = buffer.length > 0 && (!buffer.article || summary.lines.hiddenIn(point) > 0) && summary.isUnread(point);
  const ahead = isHere ? point : seekUnread(summary, point, 1);
  const index = ahead < 0 ? seekUnread(summary, -1, 1) : ahead;
  if (index >= 0) return buffer.select(index, signal);

  const next = buffer.origin.nextGroup?.(buffer.group, 1);
  if (buffer.offeredAt !== editor.commandCount - 1) {
    buffer.offeredAt = editor.commandCount;
    editor.macro.playing = [];
    return editor.message(`No more unread articles. Press it again ${next ? `to read ${next.name}` : "to leave"}.`);
  }
  buffer.leave();
  if (next) await readFirst(await SummaryBuffer.enter(editor, buffer.origin, next, "usual", signal), signal);
}

export async function readFirst(buffer: SummaryBuffer, signal: AbortSignal): Promise<void> {
  if (buffer.length && !buffer.minorModes.has("pick")) await buffer.select(buffer.point, signal);
}

/** A command that shows the line that `find` gives. */
function selecting(
  keys: string[],
  doc: string,
  none: string,
  find: (buffer: SummaryBuffer) => number,
): Command<SummaryBuffer> {
  return command(keys, doc, ({ buffer, signal }) => {
    const index = find(buffer);
    if (index < 0) throw new TopiError("not-found", none);
    return buffer.select(index, signal);
  });
}

/** A command that scrolls the article at the cursor, or shows it if it is not shown. */
function scrolling(
  keys: string[],
  doc: string,
  scroll: (article: ArticleBuffer, call: SummaryCall) => unknown,
): Command<SummaryBuffer> {
  return command(keys, doc, (call) => {
    const { buffer } = call;
    return buffer.article && buffer.showsCurrent ? scroll(buffer.article, call) : articleAtPoint(call);
  });
}

const toArticle =
  (step: Direction) =>
  ({ summary, point }: SummaryBuffer) =>
    seek(summary, point, step, (index) => !summary.threads.ghost[index]);

const toUnseen =
  (step: Direction) =>
  ({ summary, point }: SummaryBuffer) =>
    seek(summary, point, step, (index) => !summary.threads.ghost[index] && summary.number(index) > summary.visit.seen);

const toSubject =
  (step: Direction) =>
  ({ summary, here }: SummaryBuffer) => {
    const subject = baseSubject(summary.header(here).subject);
    return seek(
      summary,
      here,
      step,
      (index) => !summary.threads.ghost[index] && baseSubject(summary.header(index).subject) === subject,
    );
  };

function toUnreadLine(keys: string[], doc: string, step: Direction): Command<SummaryBuffer> {
  return command(keys, doc, ({ buffer, count }) => {
    for (let left = count; left > 0; left--) {
      const index = seekUnread(buffer.summary, buffer.point, step);
      if (index < 0) throw new TopiError("not-found", "No more unread articles");
      buffer.moveTo(index);
    }
  });
}

async function search(call: SummaryCall, step: Direction, again = false): Promise<void> {
  const { editor, buffer, signal } = call;
  const { summary, here } = buffer;
  const pattern =
    (again && buffer.sought) || (await readPattern(editor, `Search articles ${step > 0 ? "forward" : "backward"}`));
  buffer.sought = pattern;
  const all = summary.lines.numbers(0, buffer.length);
  const at = all.indexOf(summary.number(here));
  const numbers = step > 0 ? all.slice(at + Number(buffer.showsCurrent)) : all.slice(0, at).reverse();
  for await (const number of searchArticles(summary, numbers, "", pattern, signal)) {
    buffer.show(await buffer.group.article(number, { signal }));
    const article = await articleAtPoint(call);
    article.highlight = pattern;
    const lines = Array.from({ length: article.length }, (_, index) => article.searchText(index));
    return article.reveal(
      Math.max(
        0,
        lines.findIndex((line) => pattern.test(line)),
      ),
    );
  }
  throw new TopiError("not-found", "No further article matches");
}

export const readingCommands: Commands<SummaryBuffer> = {
  "summary-next-page": scrolling(
    ["SPC", "A n", "A SPC"],
    "Show the article, its next page, or at its end the next unread one.",
    (article, call) => (article.atEnd ? nextUnread(call) : article.page(1)),
  ),
  "summary-prev-page": scrolling(["DEL", "A p", "A DEL"], "Show the article's previous page.", (article) =>
    article.page(-1),
  ),
  "summary-scroll-up": scrolling(["RET", "A RET"], "Show the article, or scroll it a line on.", (article, { count }) =>
    article.scroll(count),
  ),
  "summary-scroll-down": scrolling(["M-RET", "A M-RET"], "Scroll the article a line back.", (article, { count }) =>
    article.scroll(-count),
  ),
  "summary-beginning-of-article": scrolling(["<", "A <", "A b"], "Go to the start of the article.", (article) =>
    article.moveTo(0),
  ),
  "summary-end-of-article": scrolling([">", "A >", "A e"], "Go to the end of the article.", (article) =>
    article.moveTo(article.length),
  ),

  "summary-next-unread-article": command(["n", "G n"], "Show the next unread article.", nextUnread),
  "summary-prev-unread-article": selecting(
    ["p", "G p"],
    "Show the previous unread article.",
    "No unread article before this",
    ({ summary, point }) => seekUnread(summary, point, -1),
  ),
  "summary-next-article": selecting(["N", "G N"], "Show the next article.", "This is the last article", toArticle(1)),
  "summary-prev-article": selecting(
    ["P", "G P"],
    "Show the previous article.",
    "This is the first article",
    toArticle(-1),
  ),
  "summary-next-unseen-article": selecting(
    ["]", "G u"],
    "Show the next article that no earlier visit listed.",
    "No more unseen articles",
    toUnseen(1),
  ),
  "summary-prev-unseen-article": selecting(
    ["[", "G U"],
    "Show the previous article that no earlier visit listed.",
    "No unseen article before this",
    toUnseen(-1),
  ),
  "summary-next-same-subject": selecting(
    ["C-M-n", "G C-n"],
    "Show the next article with this subject.",
    "No more with this subject",
    toSubject(1),
  ),
  "summary-prev-same-subject": selecting(
    ["C-M-p", "G C-p"],
    "Show the previous article with this subject.",
    "No more with this subject",
    toSubject(-1),
  ),
  "summary-first-unread-article": selecting(
    [".", "G f"],
    "Show the first unread article.",
    "No unread articles",
    ({ summary }) => seekUnread(summary, -1, 1),
  ),
  "summary-best-unread-article": selecting(
    [",", "G b"],
    "Show the unread article with the highest score.",
    "No unread articles",
    ({ summary }) => bestUnread(summary),
  ),
  "summary-goto-last-article": selecting(
    ["l", "G l"],
    "Go back to the article shown before.",
    "No article was shown before",
    ({ summary, history }) => summary.indexOf(history.at(-2) ?? -1),
  ),
  "summary-pop-article": selecting(
    ["G o"],
    "Go back through the articles that were shown.",
    "No article was shown before",
    ({ summary, history }) => {
      if (history.length > 1) history.pop();
      else return -1;
      return summary.indexOf(history[history.length - 1]);
    },
  ),
  "summary-next-unread-subject": toUnreadLine(["M-n", "G M-n"], "Move to the next unread line.", 1),
  "summary-prev-unread-subject": toUnreadLine(["M-p", "G M-p"], "Move to the previous unread line.", -1),
  "summary-goto-subject": command(
    "G g",
    "Move to an article by its number, without showing it.",
    async ({ editor, buffer, prefix }) => buffer.goTo(await readNumber(editor, "Article number: ", prefix)),
  ),

  "summary-goto-article": command(
    ["j", "G j"],
    "Show an article by its number or Message-ID.",
    async ({ editor, buffer, prefix, signal }) => {
      const answer = String(prefix ?? (await readText(editor, "Article number or Message-ID: ")));
      buffer.show(await refer(buffer.summary, /^\d+$/.test(answer) ? Number(answer) : answer, signal));
    },
  ),
  "summary-refer-article": command(
    "M-^",
    "Fetch an article by its Message-ID, from any server.",
    async ({ editor, buffer, argument, signal }) =>
      buffer.show(await refer(buffer.summary, argument ?? (await readText(editor, "Message-ID: ")), signal)),
  ),
  "summary-refer-parent-article": command(
    ["^", "A ^", "A r"],
    "Show the parent, fetching it if it is not listed.",
    async ({ buffer, count, signal }) => {
      for (let left = count; left > 0; left--) {
        const { summary, visibleArticle } = buffer;
        const outsider =
          buffer.showsCurrent && visibleArticle?.article.number === undefined ? visibleArticle?.article : undefined;
        const references = outsider
          ? (outsider.header("references")?.match(/<[^<>\s]+>/g) ?? [])
          : summary.header(buffer.here).references;
        buffer.show(await referParent(summary, references, signal));
      }
    },
  ),
  "summary-isearch-article": command(
    ["s", "A s"],
    "Search the article as you type; with C-u, for a regexp.",
    async (call) => isearch({ ...call, buffer: await articleAtPoint(call) }, 1, call.prefix !== undefined),
  ),
  "summary-search-article-forward": command("M-s M-s", "Show the next article whose text matches a regexp.", (call) =>
    search(call, 1),
  ),
  "summary-search-article-backward": command(
    ["M-r", "M-s M-r"],
    "Show the previous article whose text matches a regexp.",
    (call) => search(call, -1),
  ),
  "summary-repeat-search-article-forward": command(
    "M-S",
    "Show the next article that matches the last regexp.",
    (call) => search(call, 1, true),
  ),
  "summary-repeat-search-article-backward": command("M-R", "Show the previous article that matches it.", (call) =>
    search(call, -1, true),
  ),
  "summary-select-article-buffer": command(["h", "<right>"], "Select the article's window.", async (call) => {
    call.editor.windows.selected = await articleAtPoint(call);
  }),
  "summary-expand-window": command("=", "Give the summary the whole screen.", ({ editor, buffer }) =>
    editor.windows.only(buffer),
  ),
};
