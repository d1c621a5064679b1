import { type GeminiBlocks, options } from "@topi/core";
import * as v from "valibot";
import type { WebOptions } from "../web/options.ts";

/** Topi's own browser, a program that gets the URL as its last argument, or a function. */
export type UrlHandler =
  | "browser"
  | {
      readonly command: readonly string[];
      /** It has a window of its own: Topi keeps the terminal, and does not wait. */
      readonly background?: boolean;
    }
  | ((url: string) => unknown);

export interface BrowserOptions extends WebOptions {
  /** By scheme, as "gopher", or by a pattern in which `*` is any text, as "https://*.example.org/*". */
  readonly handlers?: Readonly<Record<string, UrlHandler>>;
  /** By prefix: a URL with `%s` for the words. "default" takes what has no prefix. */
  readonly searchEngines?: Readonly<Record<string, string>>;
  readonly home?: string;
  /** Where downloads are offered to go; ~/Downloads if it exists, or else the current directory. */
  readonly downloads?: string;
  readonly keymap?: "w3m" | "lynx" | "vi";
  /** What is shown of a preformatted block in gemtext; "block". */
  readonly geminiBlocks?: GeminiBlocks;
}

const policy = v.picklist(["keep", "session", "refuse"]);
const command = options({
  command: v.pipe(v.array(v.string()), v.nonEmpty("must name a program")),
  background: v.optional(v.boolean()),
});
const isHandler = (value: unknown) => value === "browser" || typeof value === "function";
const handler = v.lazy((value) =>
  typeof value === "object" ? command : v.custom(isHandler, 'must be "browser", { command: [ … ] } or a function'),
);
const isCapsule = (text: string) => URL.parse(text)?.protocol === "gemini:";
const isEngine = (text: string) => text.includes("%s") && URL.canParse(text);

/** @internal */
export const BROWSER_SCHEMA = options({
  cookies: v.optional(v.lazy((value) => (typeof value === "object" ? v.record(v.string(), policy) : policy))),
  identities: v.optional(
    v.record(
      v.pipe(v.string(), v.check(isCapsule, "must be a gemini:// URL")),
      options({ cert: v.string(), key: v.string() }),
    ),
  ),
  userAgent: v.optional(v.string()),
  timeout: v.optional(v.pipe(v.number(), v.gtValue(0), v.maxValue(86_400))),
  handlers: v.optional(v.record(v.string(), handler)),
  searchEngines: v.optional(v.record(v.string(), v.pipe(v.string(), v.check(isEngine, "must be a URL with %s in it")))),
  home: v.optional(v.string()),
  downloads: v.optional(v.string()),
  keymap: v.optional(v.picklist(["w3m", "lynx", "vi"])),
  geminiBlocks: v.optional(v.picklist(["block", "alt", "both", "neither"])),
});
