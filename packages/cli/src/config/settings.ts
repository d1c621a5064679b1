import { READER_SETTINGS, setting, type ValuesOf } from "@topi/core";

const THEMES = ["auto", "dark", "light", "ansi", "mono"] as const;

export const SETTINGS = {
  ...READER_SETTINGS,
  theme: setting<(typeof THEMES)[number]>({
    default: "auto",
    choices: THEMES,
    doc: '"auto" follows the background and NO_COLOR; "ansi" uses the terminal\'s own eight colours.',
  }),
  mouse: setting({ default: true, doc: "Take the wheel and clicks. Most terminals then select text with Shift held." }),
  hints: setting({ default: true, doc: "Show the main keys on the bottom line." }),
  summaryShare: setting({ default: 0.3, doc: "The part of the height that the summary keeps above an article." }),
};

export type Settings = ValuesOf<typeof SETTINGS>;
