import { type Article, abbreviatePath, expandPath, type Part, TopiError } from "@topi/core";
import type { Editor } from "../../editor/editor.ts";
import type { Commands } from "../../editor/mode.ts";
import type { SummaryBuffer } from "./buffer.ts";
import { wholeArticle } from "./reading.ts";

async function save(editor: Editor, article: Article, parts: readonly Part[]): Promise<void> {
  if (parts.length === 0) throw new TopiError("not-found", "This article has no attachments");
  const directory = await editor.read({ prompt: "Save in directory: ", initial: `${abbreviatePath(process.cwd())}/` });
  const paths = parts.map((part) => abbreviatePath(article.save(part, expandPath(directory))));
  editor.message(`Saved ${paths.join(", ")}`);
}

async function choosePart(editor: Editor, { parts, attachments }: Article, number?: number): Promise<Part> {
  if (number === undefined && attachments.length === 1) return attachments[0];
  const candidates = parts.map(({ filename, type }, i) => ({ text: `${i + 1}. ${filename ?? type}` }));
  const chosen = number ?? Number.parseInt(await editor.read({ prompt: "Part: ", candidates }), 10);
  if (!parts[chosen - 1]) throw new TopiError("not-found", `This article has no part ${chosen}`);
  return parts[chosen - 1];
}

export const savingCommands: Commands<SummaryBuffer> = {
  "article-save-part": {
    doc: "Save a part of the article; a count is its number.",
    keys: ["K o"],
    async run(call) {
      const article = await wholeArticle(call);
      await save(call.editor, article, [await choosePart(call.editor, article, call.prefix)]);
    },
  },
  "summary-save-parts": {
    doc: "Save all of the article's attachments.",
    keys: ["X m"],
    async run(call) {
      const article = await wholeArticle(call);
      await save(call.editor, article, article.attachments);
    },
  },
};
