import { exportOpml } from "@topi/backends";
import { count, expandPath, readTextFile, TopiError } from "@topi/core";
import { browserOnDemand } from "../modes/web/service.ts";
import { complain } from "./output.ts";
import type { Verb } from "./verb.ts";

const SERVER_FLAG = { value: "NAME", doc: "The server of a newsrc's groups, if not the first news server." };

export const importVerb: Verb = {
  operands: ["FILE"],
  doc: "Bring in another reader's groups, marks, feeds, rules or bookmarks.",
  flags: { "dry-run": { doc: "Say what would be done, and change nothing." }, server: SERVER_FLAG },

  async run({ operands: [path], flags, out, reader }) {
    const dryRun = flags["dry-run"] === true;
    const { done, skipped } = holdsBookmarks(readTextFile(expandPath(path)))
      ? await importBookmarks(path, dryRun)
      : (await reader()).import(path, { dryRun, server: flags.server?.toString() });
    for (const line of done) await out.line(line);
    if (dryRun) await out.line("This was a dry run: nothing was changed.");
    await out.flush();
    for (const line of skipped) complain(line);
  },
};

/** Bombadillo's settings, or the HTML that other browsers keep or export them as. */
function holdsBookmarks(text: string): boolean {
  const isHtml = /^\s*</.test(text) && /<a\s[^>]*href/i.test(text) && !/<(?:opml|outline|rss|feed)\b/i.test(text);
  return isHtml || /^[ \t]*\[BOOKMARKS\]/m.test(text);
}

async function importBookmarks(path: string, dryRun: boolean) {
  const service = browserOnDemand(() => undefined, {});
  try {
    const added = await (await service.open()).bookmarks.import(path, { dryRun });
    return { done: [`${count(added, "new bookmark")}. "topi browse about:bookmarks" lists them.`], skipped: [] };
  } finally {
    await service.close();
  }
}

export const exportVerb: Verb = {
  operands: ["newsrc|opml"],
  doc: "Print your newsgroups or your feeds, for another reader.",
  flags: { server: SERVER_FLAG },

  async run({ operands: [format], flags, out, reader: open }) {
    if (format !== "newsrc" && format !== "opml")
      throw new TopiError("usage", `"${format}" cannot be exported`, { hint: "Say newsrc or opml." });
    const reader = await open();
    // Listing feeds needs no network.
    if (format === "opml")
      await Promise.all(reader.servers.filter(({ link }) => link.method.keepsArticles).map((server) => server.list()));
    const text = format === "opml" ? exportOpml(reader) : reader.newsrc(flags.server?.toString());
    for (const line of text.split("\n").slice(0, -1)) await out.line(line);
  },
};
