import { isUtf8 } from "node:buffer";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { programs } from "@topi/backends";
import { type Article, abbreviatePath, type Part, sectionsOfPart, TopiError } from "@topi/core";
import { readPath } from "../../editor/editing/file-name.ts";
import type { Editor } from "../../editor/editor.ts";
import { showText } from "../../editor/help.ts";
import { type Command, type Commands, command } from "../../editor/mode.ts";
import { graphicsOf } from "../../terminal/pictures.ts";
import { readText } from "../asking.ts";
import { openUrl } from "../web/index.ts";
import type { SummaryBuffer } from "./buffer.ts";
import { articleAtPoint, type SummaryCall, wholeArticle } from "./reading.ts";
import { readCharset } from "./washing.ts";

export async function saveParts(editor: Editor, article: Article, parts: readonly Part[]): Promise<void> {
  if (parts.length === 0) throw new TopiError("not-found", "This article has no attachments");
  const directory = await readPath(editor, "Save in directory: ");
  const paths = parts.map((part) => abbreviatePath(article.save(part, directory)));
  editor.message(`Saved ${paths.join(", ")}`);
}

/** Hands a part to the program that mailcap names. Its file lasts until Topi quits. */
export async function viewExternally(
  editor: Editor,
  article: Article,
  part: Part,
  signal: AbortSignal,
): Promise<unknown> {
  if (part.url) return openUrl(editor, part.url, signal);
  const { findViewer, filterThrough } = await programs();
  const directory = mkdtempSync(join(process.env.XDG_RUNTIME_DIR || tmpdir(), "topi-"));
  editor.quitting.on(() => rmSync(directory, { recursive: true, force: true }));
  // A mailcap command may pass the name through a second shell.
  const filename = part.filename?.replace(/[^\w.-]+/g, "_") ?? null;
  const env = { TOPI_FILE: article.save({ ...part, filename }, directory), TOPI_TYPE: part.type };
  const viewer = await findViewer(part.type, env);
  if (!viewer)
    throw new TopiError("config", `No program is known for ${part.type}`, {
      hint: "Name one in ~/.mailcap, or save it with K o.",
    });
  if (viewer.kind === "text")
    return showText(editor, part.filename ?? part.type, await filterThrough(viewer.command, { env, signal }));
  if (viewer.kind === "window") return editor.background(() => filterThrough(viewer.command, { env }));
  const { spawn } = await import("node:child_process");
  return editor.display.lend(() =>
    once(spawn("/bin/sh", ["-c", viewer.command], { stdio: "inherit", env: { ...process.env, ...env } }), "exit"),
  );
}

/** Shows what a command prints for `input`. */
export async function pipe({ editor, signal }: SummaryCall, inputs: readonly Uint8Array[]): Promise<void> {
  const line = await readText(editor, "Shell command: ");
  const { runShell } = await programs();
  let text = "";
  for (const input of inputs) {
    const { status, output } = await runShell(line, { input, signal });
    text += output + (status ? `[status ${status}]\n` : "");
  }
  if (text.trimEnd().includes("\n")) showText(editor, line, text);
  else editor.message(text.trimEnd() || "Done, with no output");
}

type Act = (part: Part, number: number, article: Article, call: SummaryCall) => unknown;

/** A count is the part's number. Without one it is the part that TAB went to, or the only one. */
function onPart(keys: string[], doc: string, act: Act): Command<SummaryBuffer> {
  return command(keys, `${doc}; a count is its number.`, async (call) => {
    const { focusedPart } = await articleAtPoint(call);
    const article = await wholeArticle(call);
    const { parts, attachments } = article;
    const only = attachments.length === 1 ? attachments[0] : parts.length === 1 && parts[0];
    const candidates = [...new Set([...attachments, ...parts])].map((part) => ({
      text: `${parts.indexOf(part) + 1}. ${part.filename ?? part.type}`,
    }));
    const number =
      call.prefix ??
      focusedPart ??
      (only ? parts.indexOf(only) + 1 : Number.parseInt(await call.editor.read({ prompt: "Part: ", candidates }), 10));
    if (!parts[number - 1]) throw new TopiError("not-found", `This article has no part ${number}`);
    await act(parts[number - 1], number, article, call);
  });
}

const isPicture = ({ type }: Part) => /^image\/(?:png|jpeg|gif)$/.test(type) && graphicsOf() !== "none";
const isText = ({ type }: Part) => /^(?:text|message)\/|[/+](?:json|xml|x-sh|x-patch|x-diff)$/.test(type);

async function inline(call: SummaryCall, part: Part, number: number, charset?: string): Promise<void> {
  const buffer = await articleAtPoint(call);
  if (charset || !buffer.opened.delete(number))
    buffer.opened.set(number, isPicture(part) ? [] : await sectionsOfPart(part, charset));
  buffer.refresh();
}

export const partCommands: Commands<SummaryBuffer> = {
  "article-view-part": onPart(
    ["b", "K v"],
    "Show or hide a part, or open it in its program",
    (part, number, article, call) =>
      !part.url && (isText(part) || isPicture(part))
        ? inline(call, part, number)
        : viewExternally(call.editor, article, part, call.signal),
  ),
  "article-inline-part": onPart(["K i"], "Show a part as text, or hide it", (part, number, _, call) =>
    inline(call, part, number),
  ),
  "article-view-part-as-charset": onPart(
    ["K C"],
    "Show a part as text in a charset of your choice",
    async (part, number, _, call) => inline(call, part, number, await readCharset(call.editor)),
  ),
  "article-view-part-externally": onPart(
    ["K e"],
    "Open a part in the program that mailcap names",
    (part, _, article, { editor, signal }) => viewExternally(editor, article, part, signal),
  ),
  "article-pipe-part": onPart(["K |"], "Give a part to a shell command", ({ content }, _number, _article, call) =>
    pipe(call, [content]),
  ),
  "article-save-part": onPart(["K o"], "Save a part", (part, _, article, { editor }) =>
    saveParts(editor, article, [part]),
  ),
  "article-browse-html-article": command(
    "K H",
    "Open the article's HTML in the program that mailcap names, which may fetch its remote images.",
    async (call) => {
      const article = await wholeArticle(call);
      const part = article.parts.find(({ type }) => type === "text/html");
      if (!part) throw new TopiError("not-found", "This article has no HTML");
      // A file has no charset label, and a byte order mark outranks whatever the HTML declares.
      const content = isUtf8(part.content) ? Buffer.concat([Buffer.from("\ufeff"), part.content]) : part.content;
      await viewExternally(call.editor, article, { ...part, filename: "article.html", content }, call.signal);
    },
  ),
  "summary-show-complete-article": command("A C", "Fetch the parts that the server has not sent yet.", wholeArticle),
  "mime-view-all-parts": command("W M v", "Show all the attachments that are text.", async (call) => {
    const { parts, attachments } = await wholeArticle(call);
    const { opened } = await articleAtPoint(call);
    for (const part of attachments.filter(isText))
      if (!opened.has(parts.indexOf(part) + 1)) await inline(call, part, parts.indexOf(part) + 1);
  }),
  "summary-save-parts": command("X m", "Save all of the article's attachments.", async (call) => {
    const article = await wholeArticle(call);
    await saveParts(call.editor, article, article.attachments);
  }),
};
