import { createRequire } from "node:module";

// HTML's table of names is large, and loaded on first use.
const require = createRequire(import.meta.url);
let library: typeof import("entities/decode") | undefined;

const BUILT_IN = new Map(Object.entries({ amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" }));

/** Knows the entities of XML and HTML, and those in `declared`. Any other `&` stays as it is. */
export function decodeEntities(text: string, declared?: ReadonlyMap<string, string>): string {
  return text.replace(/&(#?[\w.-]{1,40});|[\x80-\x9f]/g, (match, name?: string) => {
    const known = name && (BUILT_IN.get(name) ?? declared?.get(name));
    if (known) return known;
    library ??= require("entities/decode") as typeof import("entities/decode");
    // A C1 control is Windows punctuation that was converted as Latin-1, and HTML reads its number so.
    return library.decodeHTMLStrict(name ? match : `&#${match.charCodeAt(0)};`);
  });
}

export { escapeHtml as escapeXml } from "@topi/core";
