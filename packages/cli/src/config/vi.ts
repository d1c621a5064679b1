import type { Extension } from "./extension.ts";

const MOTION = {
  ...{ j: "next-line", k: "previous-line", "g g": "beginning-of-buffer", G: "end-of-buffer" },
  ...{ "C-f": "scroll-up-command", "C-b": "scroll-down-command", "C-d": "scroll-up-command" },
  ...{
    "/": "isearch-forward",
    ":": "execute-extended-command",
    "C-w w": "other-window",
    "C-w o": "delete-other-windows",
  },
};

/** vi's keys for moving, searching and undoing. What they displace is still there by name, after `:`. */
export const vi: Extension = {
  name: "vi",
  keys: {
    global: MOTION,
    group: { ...MOTION, l: "group-select-group", "g r": "group-get-new-news", "g l": "group-list-groups", u: "undo" },
    browse: { ...MOTION, l: "browse-select-group", h: "browse-exit" },
    server: { ...MOTION, l: "server-read-server", h: "server-exit" },
    summary: {
      ...MOTION,
      ...{ l: "summary-select-article-buffer", h: "summary-back", u: "undo", v: "set-mark-command" },
      ...{ J: "summary-next-article", K: "summary-prev-article", "g r": "summary-rescan-group" },
      ...{ "z c": "summary-hide-thread", "z o": "summary-show-thread" },
      ...{ "z M": "summary-hide-all-threads", "z R": "summary-show-all-threads" },
    },
  },
};
