import type { Settings } from "../config/settings.ts";
import type { Theme } from "../terminal/screen.ts";
import { WEB_FACES } from "./web/index.ts";

const MONO: Theme = {
  ...WEB_FACES,
  cursor: { inverse: true },
  "cursor-idle": { underline: true },
  region: { underline: true },
  match: { inverse: true },
  "verdict-good": { inverse: true },
  "verdict-unsure": { inverse: true },
  "verdict-bad": { inverse: true, bold: true },
  "mode-line": { inverse: true },
  "mode-line-idle": { inverse: true },
  "mode-line-name": { bold: true },
  "face-0": { bold: true },
  "face-1": { italic: true },
  "face-2": { bold: true, italic: true },
  fold: { dim: true, italic: true },
  quiet: { dim: true },
  read: { dim: true },
  signature: { dim: true },
  link: { underline: true },
  "link-number": { dim: true },
  image: { dim: true },
  bold: { bold: true },
  italic: { italic: true },
  underline: { underline: true },
  strike: { strike: true },
  ...Object.fromEntries(
    ["heading", "key", "prompt", "error", "count", "high", "ticked", "shown", "header-subject"].map((face) => [
      face,
      { bold: true },
    ]),
  ),
};

type Palette = Record<"blue" | "green" | "yellow" | "red" | "purple" | "cyan", number>;

function coloured({ blue, green, yellow, red, purple, cyan }: Palette): Theme {
  return {
    ...MONO,
    heading: { color: blue, bold: true },
    key: { color: blue, bold: true },
    prompt: { color: blue, bold: true },
    error: { color: red },
    count: { color: green, bold: true },
    author: { color: cyan },
    high: { color: green, bold: true },
    low: { color: red },
    ticked: { color: yellow },
    dormant: { color: purple },
    shown: { color: blue, bold: true },
    link: { color: blue, underline: true },
    code: { color: cyan },
    "diff-added": { color: green },
    "diff-removed": { color: red },
    "diff-hunk": { color: cyan },
    attachment: { color: yellow },
    "verdict-good": { color: green, inverse: true },
    "verdict-unsure": { color: yellow, inverse: true },
    "verdict-bad": { color: red, inverse: true, bold: true },
    "header-name": { color: blue },
    "header-from": { color: cyan },
    "quote-1": { color: green },
    "quote-2": { color: yellow },
    "quote-3": { color: purple },
    "quote-4": { color: cyan },
  };
}

function shaded(palette: Palette, shades: Record<"grey" | "cursor" | "idle" | "bar" | "text", number>): Theme {
  const { grey, cursor, idle, bar, text } = shades;
  return {
    ...coloured(palette),
    quiet: { color: grey },
    read: { color: grey },
    signature: { color: grey },
    "link-number": { color: grey },
    image: { color: grey },
    cursor: { background: cursor },
    "cursor-idle": { background: idle },
    region: { background: idle },
    "mode-line": { background: bar, color: text },
    "mode-line-idle": { background: idle, color: grey },
  };
}

const THEMES = {
  mono: MONO,
  /** Readable on any background, since the terminal chose these colours for its own. */
  ansi: coloured({ red: 1, green: 2, yellow: 3, blue: 4, purple: 5, cyan: 6 }),
  dark: shaded(
    { blue: 111, green: 114, yellow: 179, red: 174, purple: 140, cyan: 73 },
    { grey: 246, cursor: 238, idle: 236, bar: 24, text: 254 },
  ),
  light: shaded(
    { blue: 25, green: 28, yellow: 130, red: 124, purple: 91, cyan: 30 },
    { grey: 242, cursor: 253, idle: 254, bar: 153, text: 234 },
  ),
};

/** `background` is the terminal's answer, if it gave one. */
export function chooseTheme(setting: Settings["theme"], background?: "dark" | "light", env = process.env): Theme {
  if (setting !== "auto") return THEMES[setting];
  if (env.NO_COLOR || /^(?:dumb|vt\d+)$/.test(env.TERM ?? "")) return THEMES.mono;
  const paper = /;(\d+)$/.exec(env.COLORFGBG ?? "")?.[1];
  const shade = background ?? (paper && (paper === "7" || paper === "15" ? "light" : "dark"));
  return THEMES[shade && env.TERM !== "linux" ? shade : "ansi"];
}
