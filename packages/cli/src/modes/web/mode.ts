import { TopiError } from "@topi/core";
import { isearch } from "../../editor/isearch.ts";
import { type Call, type Command, type Commands, command, type Mode } from "../../editor/mode.ts";
import type { SummaryBuffer } from "../summary/buffer.ts";
import type { WebBuffer } from "./buffer.ts";
import type { Stop } from "./stops.ts";

export type WebCall = Call<WebBuffer>;

const going = () => import("./going.ts");
const keeping = () => import("./keeping.ts");
const web = command<WebBuffer>;

function moving(keys: string | string[], doc: string, step: 1 | -1, isWanted: (stop: Stop) => unknown) {
  return web(keys, doc, ({ editor, buffer, count }) => {
    const { link } = buffer.moveToStop(step * count, isWanted);
    if (link) editor.message(link, "quiet");
  });
}

/** An image's label is passed over, unless it is a link to something else. */
const isFollowed = ({ link, source, control }: Stop) => control ?? link !== source;

function visiting(keys: string | string[], doc: string, argument: string): Command<WebBuffer> {
  return web(keys, doc, async (call) => (await going()).goTo({ ...call, argument }));
}

function switching(keys: string, doc: string, step: 1 | -1): Command<WebBuffer> {
  return web(keys, doc, ({ buffer, signal }) => {
    const { all } = buffer.tabs;
    return buffer.tabs.select(all[(all.indexOf(buffer) + step + all.length) % all.length], signal);
  });
}

function searchAgain({ buffer }: WebCall, step: 1 | -1): void {
  for (let tried = 1; buffer.highlight && tried <= buffer.length; tried++) {
    const index = (buffer.point + tried * step + buffer.length) % buffer.length;
    if (buffer.highlight.test(buffer.searchText(index))) return void buffer.reveal(index);
  }
  throw new TopiError("not-found", buffer.highlight ? "Not found" : "Nothing has been searched for");
}

const commands: Commands<WebBuffer> = {
  "web-follow": web(
    ["RET", "<right>"],
    "Follow the link or work the field here. A number first follows that link; C-u opens a tab.",
    async (call) => (await going()).follow(call),
  ),
  "web-follow-in-tab": web("M-RET", "Follow the link in a new tab.", async (call) => (await going()).followInTab(call)),
  "web-next-link": moving("TAB", "Move to the next link or field.", 1, isFollowed),
  "web-previous-link": moving(["<backtab>", "M-TAB"], "Move to the previous link or field.", -1, isFollowed),
  "web-next-field": moving("]", "Move to the next field of a form.", 1, ({ control }) => control),
  "web-previous-field": moving("[", "Move to the previous field of a form.", -1, ({ control }) => control),
  "web-next-image": moving("}", "Move to the next image.", 1, ({ source }) => source),
  "web-previous-image": moving("{", "Move to the previous image.", -1, ({ source }) => source),
  "web-submit-form": web("C-c C-c", "Submit the form.", async (call) => (await import("./filling.ts")).submit(call)),
  "web-next-page": web("SPC", "Scroll down, or at the end go to the page that this one calls next.", async (call) =>
    call.buffer.atEnd ? (await going()).goRelated(call, "next") : call.buffer.page(1),
  ),
  "web-previous-page": web(
    ["DEL", "b"],
    "Scroll up, or at the top go to the page that this one calls previous.",
    async (call) => (call.buffer.top ? call.buffer.page(-1) : (await going()).goRelated(call, "prev")),
  ),
  "web-find": web("/", "Search in the page.", (call) => isearch(call, 1)),
  "web-find-next": web("n", "Move to the next match.", (call) => searchAgain(call, 1)),
  "web-find-previous": web("p", "Move to the previous match.", (call) => searchAgain(call, -1)),

  "web-goto-url": web("g", "Go to a URL, a host or a file, or search for words.", async (call) =>
    (await going()).goTo(call),
  ),
  "web-goto-url-in-tab": web(["G", "C-c C-t"], "Go to a URL in a new tab.", async (call) =>
    (await going()).goTo(call, true),
  ),
  "web-edit-url": web("U", "Edit this page's URL, and go there.", async (call) => (await going()).editUrl(call)),
  "web-search": web("S", "Search the web. The first word may name an engine.", async (call) =>
    (await going()).search(call),
  ),
  "web-home": visiting("H", "Go to the home page.", ""),
  "web-parent": web("^", "Go to the directory above.", async (call) => (await going()).goRelated(call, "up")),
  "web-back": web(["B", "<left>"], "Go back, and from the first page to what opened the tab.", async (call) =>
    (await going()).goBack(call),
  ),
  "web-forward": web("N", "Go forward.", ({ buffer, count, signal }) =>
    buffer.navigate((tab) => tab.go(count, signal)),
  ),
  "web-history": web("s", "Choose among this tab's pages. With C-u, list all that were visited.", async (call) =>
    (await going()).chooseVisit(call),
  ),
  "web-reload": web("R", "Fetch the page again.", async (call) => (await going()).reload(call)),

  "web-reader-view": web("r", "Show the page's article alone, or the page again.", async (call) =>
    (await going()).toggleView(call, "reader"),
  ),
  "web-view-source": web("\\", "Show the page's source, or the page again.", async (call) =>
    (await going()).toggleView(call, "source"),
  ),
  "web-view-information": web("=", "Show the page's headers or certificate, or the page again.", async (call) =>
    (await going()).toggleView(call, "information"),
  ),
  "web-show-url": web("c", "Show this page's URL.", ({ editor, buffer }) =>
    editor.message(buffer.tab.current?.url ?? ""),
  ),
  "web-show-link": web("u", "Show where the link leads.", async (call) =>
    call.editor.message((await going()).linkOf(call).url),
  ),
  "web-toggle-images": web("T", "Fetch and show the page's images, or hide them.", async (call) =>
    (await keeping()).toggleImages(call, "all"),
  ),
  "web-toggle-image": web("t", "Fetch and show this image, or hide it.", async (call) =>
    (await keeping()).toggleImages(call, "this"),
  ),
  "web-external-browser": web("M", "Open the link, or else the page, with $BROWSER.", async (call) =>
    (await going()).openExternally(call),
  ),
  "web-download": web("d", "Download what the link leads to.", async (call) =>
    (await keeping()).download(call, "link"),
  ),
  "web-save-page": web(["M-d", "C-x C-s"], "Save the page, byte for byte.", async (call) =>
    (await keeping()).download(call, "page"),
  ),

  "web-bookmarks": visiting("v", "List the bookmarks.", "about:bookmarks"),
  "web-bookmark-page": web("a", "Bookmark the page. With C-u, in a section.", async (call) =>
    (await keeping()).addBookmark(call, "page"),
  ),
  "web-bookmark-link": web("M-a", "Bookmark the link.", async (call) => (await keeping()).addBookmark(call, "link")),
  "web-bookmark-remove": web("C-k", "Remove this page's bookmark, or in their list the one here.", async (call) =>
    (await keeping()).removeBookmark(call),
  ),
  "web-read-feed": web(
    "C-c C-f",
    "Read this feed, gemlog or phlog, or the feed of this page, as a group.",
    async (call) => (await keeping()).readFeed(call),
  ),
  "web-antenna-toggle": web("+", "Watch this page for changes, or stop.", async (call) =>
    (await keeping()).toggleWatched(call),
  ),
  "web-antenna": web("A", "Enter the group of changes to watched pages.", async (call) =>
    (await keeping()).showAntenna(call),
  ),
  "web-cookies": visiting("M-k", "List the cookies.", "about:cookies"),
  "web-clear-history": web([], "Forget the pages that were visited.", async (call) =>
    (await keeping()).clearHistory(call),
  ),

  "web-next-tab": switching("C-c C-n", "Go to the next tab.", 1),
  "web-previous-tab": switching("C-c C-p", "Go to the previous tab.", -1),
  "web-choose-tab": web(["C-c C-a", "C-c C-s"], "Choose a tab.", async ({ editor, buffer: { tabs }, signal }) => {
    const candidates = tabs.all.map(({ name }, i) => ({ text: `${i + 1}. ${name}` }));
    await tabs.select(tabs.all[Number.parseInt(await editor.read({ prompt: "Tab: ", candidates }), 10) - 1], signal);
  }),
  "web-session-save": web("M-S", "Save the tabs under a name.", async (call) => (await keeping()).saveSession(call)),
  "web-session-restore": web("M-s", "Open the tabs of a saved session.", async (call) =>
    (await keeping()).restoreSession(call),
  ),
  "web-close-tab": web(["q", "C-c C-w"], "Close the tab.", ({ editor, buffer }) => editor.windows.kill(buffer)),
  "web-quit": web("Q", 'Close all tabs. They are kept as the session "last".', ({ buffer }) => buffer.tabs.closeAll()),
};

const hints = {
  "web-next-link": "link",
  "web-follow": "follow",
  "web-back": "back",
  "web-goto-url": "go to",
  "web-reader-view": "reader",
  "web-bookmarks": "bookmarks",
  "web-close-tab": "close",
  "describe-bindings": "keys",
};

const lines = (keys: string, doc: string, step: number) =>
  web(keys, doc, ({ buffer, count }) => buffer.move(step * count));
const halves = (keys: string, doc: string, step: number) =>
  web(keys, doc, ({ buffer }) => buffer.scroll(step * (buffer.height >> 1)));

/** The browser under other keys. Where it binds none, the usual ones still work. */
function variant(name: string, keys: Record<string, string>, own: Commands<WebBuffer> = {}): Mode<WebBuffer> {
  const rebound = Object.entries(keys).map(([each, list]) => [
    `web-${each}`,
    { ...commands[`web-${each}`], keys: list.split(" ") },
  ]);
  return { name, parent: "web", commands: { ...Object.fromEntries(rebound), ...own } };
}

const lynx = variant("web-lynx", {
  ...{
    "next-link": "<down>",
    "previous-link": "<up>",
    "next-page": "+",
    "previous-page": "-",
    back: "u",
    history: "DEL",
  },
  ...{ home: "m", "edit-url": "G", reload: "C-r", "save-page": "p", "find-previous": "N", forward: "M-<right>" },
});

const vi = variant(
  "web-vi",
  {
    ...{ back: "h H", forward: "L", follow: "l f", "follow-in-tab": "F", "goto-url": "o :", "goto-url-in-tab": "O" },
    ...{ "next-page": "C-f", "previous-page": "C-b", "find-previous": "N", "next-tab": "J", "previous-tab": "K" },
    ...{ "close-tab": "x", "show-url": "y", home: "~", download: "D" },
  },
  {
    "web-next-line": lines("j", "Move down a line.", 1),
    "web-previous-line": lines("k", "Move up a line.", -1),
    "web-half-page-down": halves("d", "Scroll down half a page.", 1),
    "web-half-page-up": halves("u", "Scroll up half a page.", -1),
    "web-top": web("g g", "Go to the top.", ({ buffer }) => buffer.moveTo(0)),
    "web-bottom": web("G", "Go to the bottom.", ({ buffer }) => buffer.moveTo(buffer.length)),
  },
);

const summary: Commands<SummaryBuffer> = {
  "summary-browse-url": command(
    "w",
    "Follow one of the article's links; a count is its number. With C-u, in $BROWSER.",
    async (call) => (await going()).browseArticleLink(call),
  ),
  "summary-show-full-text": command(
    "A w",
    "Fetch the page of a feed's item, and show its article alone.",
    async (call) => (await going()).showFullText(call),
  ),
};

const group: Commands = {
  "group-make-web-group": command("G w", "Watch a web page: each change is an article.", async (call) =>
    (await keeping()).watchPage(call),
  ),
};

const anywhere: Commands = {
  "browse-url": command("C-x w", "Open a URL, a host or a file, or search the web for words.", async (call) =>
    (await going()).goTo(call, true),
  ),
  "web-session-restore": { ...commands["web-session-restore"], keys: [] },
  "web-bookmark-import": command([], "Take in the bookmarks of lynx, w3m or Bombadillo.", async (call) =>
    (await keeping()).importBookmarks(call),
  ),
  "web-forget-cookies": command([], "Forget the cookies of a domain, or all.", async (call) =>
    (await keeping()).forgetCookies(call),
  ),
  "web-purge-certificate": command(
    [],
    "Forget a Gemini server's certificate, so that its next one is trusted.",
    async (call) => (await keeping()).purgeCertificate(call),
  ),
};

export const WEB_MODES: readonly Mode[] = [
  { name: "web", commands, hints },
  lynx,
  vi,
  { name: "summary", commands: summary },
  { name: "group", commands: group },
  { name: "global", commands: anywhere },
];
