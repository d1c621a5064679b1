import type { Mode } from "../../editor/mode.ts";
import type { ArticleBuffer } from "./buffer.ts";

/** The summary's keys work here too. */
export const articleMode: Mode<ArticleBuffer> = {
  name: "article",
  hints: {
    "article-goto-next-page": "page down",
    "article-goto-prev-page": "page up",
    "summary-next-unread-article": "next",
    "article-show-summary": "summary",
    "summary-exit": "groups",
    "describe-bindings": "keys",
  },
  commands: {
    "article-goto-next-page": {
      doc: "Show the next page, or at the end the next unread article.",
      keys: ["SPC"],
      run: ({ editor, buffer }) => (buffer.atEnd ? editor.execute("summary-next-unread-article") : buffer.page(1)),
    },
    "article-goto-prev-page": { doc: "Show the previous page.", keys: ["DEL"], run: ({ buffer }) => buffer.page(-1) },
    "article-show-summary": {
      doc: "Select the summary's window.",
      keys: ["h", "s"],
      run: ({ editor }) => editor.windows.selectNext(),
    },
    "article-describe-briefly": {
      doc: "List the keys that work here.",
      keys: ["?"],
      run: ({ editor }) => editor.execute("describe-bindings"),
    },
  },
};
