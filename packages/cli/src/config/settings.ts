import {
  ARTICLE_SETTINGS,
  FUNCTION,
  type Group,
  type Line,
  READER_SETTINGS,
  type SummaryLine,
  setting,
  type Topic,
  type ValuesOf,
  WRITING_SETTINGS,
} from "@topi/core";

const THEMES = ["auto", "dark", "light", "ansi", "mono"] as const;

/** One of Gnus's `%` formats, or a function. Empty is Topi's own line, which fits itself to the window. */
type LineFormat<T> = string | ((subject: T) => string | Line);

const lineFormat = <T>(of: string) =>
  setting<LineFormat<T>>({ default: "", also: FUNCTION, doc: `${of}, in Gnus's % specs or as a function.` });

export const SETTINGS = {
  ...READER_SETTINGS,
  ...ARTICLE_SETTINGS,
  ...WRITING_SETTINGS,
  theme: setting<(typeof THEMES)[number]>({
    default: "auto",
    choices: THEMES,
    doc: '"auto" follows the background and NO_COLOR; "ansi" uses the terminal\'s own eight colours.',
  }),
  mouse: setting({ default: true, doc: "Take the wheel and clicks. Most terminals then select text with Shift held." }),
  hints: setting({ default: true, doc: "Show the main keys on the bottom line." }),
  layout: setting<"auto" | "rows" | "columns">({
    default: "auto",
    choices: ["auto", "rows", "columns"],
    doc: 'Where an article goes: below its summary, or beside it. "auto" is beside it from 161 columns.',
  }),
  summaryShare: setting({ default: 0.3, doc: "The part of the room that the summary keeps beside an article." }),
  tree: setting({ default: false, doc: "Show the article's thread as a tree, in a window of its own." }),
  pick: setting({ default: false, doc: "Enter groups in pick mode: choose articles first, and then read those." }),
  notify: setting({ default: false, doc: "Say in the echo area when new articles arrive." }),
  groupLineFormat: lineFormat<Group>("A group's line"),
  topicLineFormat: lineFormat<Topic>("A topic's line"),
  summaryLineFormat: lineFormat<SummaryLine>("An article's line"),
};

export type Settings = ValuesOf<typeof SETTINGS>;
