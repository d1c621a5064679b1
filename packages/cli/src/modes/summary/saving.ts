import { existsSync } from "node:fs";
import { programs } from "@topi/backends";
import {
  type Article,
  abbreviatePath,
  count,
  decoding,
  lineText,
  Ranges,
  renderArticle,
  type SaveFormat,
  saveArticles,
  seriesOf,
  TopiError,
  withFragments,
} from "@topi/core";
import { readPath } from "../../editor/editing/file-name.ts";
import { showText } from "../../editor/help.ts";
import { type Commands, command, family } from "../../editor/mode.ts";
import type { SummaryBuffer } from "./buffer.ts";
import { pipe, saveParts, viewExternally } from "./parts.ts";
import { type SummaryCall, targetArticles } from "./reading.ts";

/** As they are stored, and never what was decoded from them and stands in their place on the screen. */
async function fetchAll({ buffer, signal }: SummaryCall, numbers: readonly number[]): Promise<Article[]> {
  const articles: Article[] = [];
  for (const number of numbers) articles.push(await buffer.group.article(number, { signal }));
  return articles;
}

/** What the process/prefix convention picks, with the rest of each one's series, in order. */
function seriesAt({ buffer, prefix }: SummaryCall): number[] {
  const numbers = new Set<number>();
  for (const target of buffer.takeTargets(prefix)) {
    if (numbers.has(target)) continue;
    const { articles, missing } = seriesOf(buffer.summary, target);
    if (missing.length) {
      throw new TopiError("not-found", `The series lacks part ${missing.slice(0, 10).join(", ")}`, {
        hint: "/ o lists older articles.",
      });
    }
    for (const number of articles) numbers.add(number);
  }
  return [...numbers];
}

const SAVERS: Record<string, { keys: string[]; format: SaveFormat; where: string; ending?: string }> = {
  "save-article": { keys: ["o", "O o"], format: "mbox", where: "in an mbox" },
  "save-article-mail": { keys: ["C-o", "O m"], format: "mbox", where: "in an mbox" },
  "save-article-rmail": { keys: ["O r"], format: "mbox", where: "for Rmail, which reads an mbox" },
  "save-article-vm": { keys: ["O v"], format: "mbox", where: "for VM, which reads an mbox" },
  "save-article-folder": { keys: ["O h"], format: "mh", where: "in an MH folder", ending: ".mh" },
  "save-article-file": { keys: ["O f"], format: "append", where: "at the end of a file", ending: ".txt" },
  "save-article-body-file": {
    keys: ["O b"],
    format: "body",
    where: "at the end of a file, without its head",
    ending: ".txt",
  },
  "write-article-file": { keys: ["O F"], format: "overwrite", where: "as a file of its own", ending: ".eml" },
};

/** Gnus's names and letters. `X v` before the letter views, and a capital saves. */
const DECODINGS = {
  uu: { letter: "u", format: undefined, what: "uuencode, yEnc or a split message" },
  yenc: { letter: "y", format: "yenc", what: "yEnc" },
  unshar: { letter: "s", format: "shar", what: "a shell archive, without running it," },
  postscript: { letter: "p", format: "postscript", what: "PostScript" },
} as const;

async function decode(
  call: SummaryCall,
  format: "yenc" | "shar" | "postscript" | "binhex" | undefined,
  saves: boolean,
  views: boolean,
) {
  const { editor, buffer, signal } = call;
  const articles = await withFragments(buffer.summary, await fetchAll(call, seriesAt(call)), signal);
  const decoded = await (await decoding()).decodeArticles(articles, format);
  buffer.summary.visit.mark("seen", Ranges.of(articles.flatMap(({ number }) => number ?? [])));
  buffer.show(decoded);
  if (saves) await saveParts(editor, decoded, decoded.attachments);
  for (const part of views ? decoded.attachments : []) await viewExternally(editor, decoded, part, signal);
}

export const savingCommands: Commands<SummaryBuffer> = {
  ...family(SAVERS, ({ keys, format, where, ending = "" }, name) => ({
    [`summary-${name}`]: command(keys, `Save the article ${where}.`, async (call: SummaryCall) => {
      const { editor, buffer } = call;
      const { group, session, settings } = buffer;
      const articles = await targetArticles(call);
      const initial = `${settings.saveDirectory}/${group.shortName.replace(/^\.|[/\p{C}]/gu, "_")}${ending}`;
      const path = await readPath(editor, `Save ${count(articles.length, "article")} in: `, initial);
      if (format === "overwrite" && existsSync(path) && !(await editor.confirm(`Overwrite ${abbreviatePath(path)}?`)))
        return;
      await saveArticles(session.reader, articles, path, format);
      await group.mark(
        "saved",
        articles.flatMap(({ number }) => number ?? []),
      );
      editor.message(`Saved in ${abbreviatePath(path)}`);
    }),
  })),
  "summary-pipe-output": command(["|", "O p"], "Give the article, as it is stored, to a shell command.", async (call) =>
    pipe(
      call,
      (await targetArticles(call)).map(({ bytes }) => bytes),
    ),
  ),
  "summary-print-article": command("A P", "Print the article, with the setting `printCommand`.", async (call) => {
    const pages = (await targetArticles(call)).map((article) =>
      renderArticle(article, { width: 80, headers: "usual" }).map(lineText).join("\n"),
    );
    await (await programs()).filterThrough(call.buffer.settings.printCommand, {
      input: `${pages.join("\n\f")}\n`,
      signal: call.signal,
    });
    call.editor.message(`Printed ${count(pages.length, "article")}`);
  }),
  "summary-apply-patches": command("X a", "Give this patch's whole series to `git am`, in order.", async (call) => {
    const patches = await fetchAll(call, seriesAt(call));
    const tree = await readPath(call.editor, `Apply ${count(patches.length, "commit")} in: `);
    const { status, output } = await (await programs()).applyPatches(patches, tree, call.signal);
    showText(call.editor, status ? "git am failed" : "git am", output);
  }),

  ...family(DECODINGS, ({ letter, format, what }, name) => {
    const capital = letter.toUpperCase();
    const make = (keys: string[], then: string, saves: boolean, views: boolean) =>
      command(keys, `Decode ${what} from this article's series${then}.`, (call: SummaryCall) =>
        decode(call, format, saves, views),
      );
    return {
      [`uu-decode-${name}`]: make([`X ${letter}`], "", false, false),
      [`uu-decode-${name}-and-save`]: make([`X ${capital}`], ", and save the files", true, false),
      [`uu-decode-${name}-view`]: make(
        [`X v ${letter}`, ...(name === "uu" ? ["C-c C-v C-v"] : [])],
        ", and open the files",
        false,
        true,
      ),
      [`uu-decode-${name}-and-save-view`]: make([`X v ${capital}`], ", and save and open the files", true, true),
    };
  }),
  "uu-decode-binhex": command(["X b", "X B"], "Decode BinHex from this article's series, and save the file.", (call) =>
    decode(call, "binhex", true, false),
  ),
  "uu-decode-save": command(["X o", "X O"], "Save each article of this one's series as a file.", async (call) => {
    const articles = await fetchAll(call, seriesAt(call));
    const parts = articles.map(({ number, bytes }) => ({
      type: "message/rfc822",
      filename: `${number}.eml`,
      size: bytes.length,
      content: bytes,
    }));
    await saveParts(call.editor, articles[0], parts);
  }),
};
