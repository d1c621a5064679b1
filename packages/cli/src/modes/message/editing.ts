import { statSync } from "node:fs";
import {
  type Article,
  abbreviatePath,
  baseSubject,
  fileError,
  fillLine,
  fillParagraph,
  prefixOf,
  rot13,
  type Start,
  splitDraft,
  TopiError,
  valuesOf,
} from "@topi/core";
import { type Candidate, filterCandidates, holds } from "../../editor/completion.ts";
import { readFileName } from "../../editor/editing/file-name.ts";
import { regionOf } from "../../editor/editing/line-commands.ts";
import type { Call } from "../../editor/mode.ts";
import type { MessageBuffer } from "./buffer.ts";

type MessageCall = Call<MessageBuffer>;

export async function attach({ editor, buffer }: MessageCall): Promise<void> {
  const path = await readFileName(editor, "Attach file: ");
  try {
    statSync(path);
  } catch (error) {
    throw fileError(error, "attach", path);
  }
  if (/\p{Cc}|\s$/u.test(path))
    throw new TopiError("usage", "That file's name cannot stand in a field", { hint: "Rename it." });
  buffer.addField("Attach", abbreviatePath(path));
}

/** In the body, on a line of its own. What was decrypted makes the message encrypted. */
export async function insertQuote(
  buffer: MessageBuffer,
  articles: readonly Article[],
  signal: AbortSignal,
): Promise<void> {
  if (articles.length === 0) throw new TopiError("not-found", "This message answers no article");
  const { content, draft, writing } = buffer;
  const wasConcealed = draft.isConcealed;
  const quote = await writing.outbox.quote(draft, articles, signal);
  if (content.cursor < buffer.bodyStart) content.cursor = buffer.bodyStart;
  content.insert(content.cursor === content.lineStart() ? quote : `\n${quote}`);
  if (draft.isConcealed && !wasConcealed)
    buffer.setField("Security", `${buffer.field("security").split(" ")[0] || "pgp"} sign encrypt`);
}

/** Opens a gap to write in. What follows keeps its quote marks. */
export function splitQuote({ buffer: { content, fillColumn } }: MessageCall): void {
  const [start, end] = [content.lineStart(), content.lineEnd()];
  const prefix = prefixOf(content.value.slice(start, end));
  const before = content.value.slice(start, content.cursor).trimEnd();
  const after = content.value.slice(Math.max(content.cursor, start + prefix.length), end).trim();
  const head = before.length > prefix.length ? `${before}\n\n` : "\n";
  content.replace(start, end, `${head}\n${after && `\n${fillLine(prefix + after, fillColumn).join("\n")}`}`);
  content.cursor = start + head.length;
}

export function elide({ buffer: { content } }: MessageCall): void {
  const [start, end] = regionOf(content);
  content.replace(
    start,
    end,
    `${start === content.lineStart(start) ? "" : "\n"}[...]${content.value[end] === "\n" ? "" : "\n"}`,
  );
}

export function quoteRegion({ buffer: { content } }: MessageCall): void {
  const [from, end] = regionOf(content);
  const start = content.lineStart(from);
  const lines = content.value.slice(start, end).split(/(?<=\n)/);
  content.replace(start, end, lines.map((line) => (/^[>\n]/.test(line) ? ">" : "> ") + line).join(""));
}

export function fillQuotes({ buffer }: MessageCall): void {
  const { content, bodyStart, signatureStart, fillColumn } = buffer;
  const lines = content.value.slice(bodyStart, signatureStart).split("\n");
  for (let index = lines.length - 1; index >= 0; index--) {
    if (!prefixOf(lines[index]).includes(">")) continue;
    const filled = fillParagraph(lines, index, fillColumn);
    lines.splice(filled.start, filled.end - filled.start, ...filled.lines);
    index = filled.start;
  }
  content.revise(lines.join("\n"), bodyStart, signatureStart);
}

/** The attribution line stays, and so does the signature. */
export function keepRegion({ buffer: { content, bodyStart, signatureStart } }: MessageCall): void {
  const [from, to] = regionOf(content);
  const [start, end] = [Math.max(bodyStart, content.lineStart(from)), Math.min(to, signatureStart)];
  if (start >= end) throw new TopiError("usage", "The region is not in the body");
  const attribution = /^.*:\n\n(?=>)/.exec(content.value.slice(bodyStart, start + 1))?.[0] ?? "";
  content.replace(bodyStart, signatureStart, `${attribution}${content.value.slice(start, end).trimEnd()}\n\n`);
  if (content.cursor < content.value.length) content.cursor--;
}

export function rotate({ buffer: { content, bodyStart, signatureStart } }: MessageCall): void {
  const [start, end] = content.isSelecting ? regionOf(content) : [bodyStart, signatureStart];
  content.revise(rot13(content.value.slice(start, end)), start, end);
}

export async function insertSignature({ buffer, signal }: MessageCall): Promise<void> {
  const { content, writing } = buffer;
  if (buffer.signatureStart < content.value.length) throw new TopiError("usage", "The message has a signature");
  const kind = buffer.field("newsgroups") ? "news" : "mail";
  const { body } = splitDraft((await writing.outbox.compose({ kind, group: writing.group }, { signal })).text);
  if (!body) throw new TopiError("config", "You have no signature", { hint: "Write one in ~/.signature." });
  content.revise(content.value + body);
}

export async function changeSubject({ editor, buffer }: MessageCall): Promise<void> {
  const subject = (await editor.read({ prompt: "New subject: " })).trim();
  const old = baseSubject(buffer.field("subject"));
  if (subject) buffer.setField("Subject", old ? `${subject} (was: ${old})` : subject);
}

/** Takes the recipients, or the newsgroups, that another kind of answer would have had. */
export async function readdress({ buffer, signal }: MessageCall, kind: Start["kind"]): Promise<void> {
  const { outbox, group, originals: articles = [] } = buffer.writing;
  if (articles.length === 0) throw new TopiError("not-found", "This message answers no article");
  const { fields } = splitDraft((await outbox.compose({ kind, group, articles }, { signal })).text);
  const names = kind === "news-followup" ? ["Newsgroups"] : ["To", "Cc"];
  if (valuesOf(fields, names[0]).length === 0) throw new TopiError("not-found", `The original gives no ${names[0]}`);
  for (const name of names) buffer.setField(name, valuesOf(fields, name).join(", ") || null);
}

/** Completes the address or group before the cursor. */
export async function complete({ editor, buffer, signal }: MessageCall): Promise<void> {
  const { content, fieldAtCursor: field } = buffer;
  if (!field) return content.insert("\t", "type");
  const candidates = await candidatesFor(field, buffer, signal);
  const [, typed] =
    /^(?:[^\s:]+:)?(?:.*,)?\s*(.*)$/s.exec(content.value.slice(content.lineStart(), content.cursor)) ?? [];
  const isComplete = /@.+\.\w\w+>?$/.test(typed) || candidates?.some(({ text }) => text === typed);
  const matches = candidates && !isComplete ? filterCandidates(candidates, typed) : [];
  // With nothing to complete, TAB goes on, as in a form.
  if (matches.length === 0) {
    if (candidates && typed && !isComplete) return editor.message(`Nothing completes "${typed}"`);
    return buffer.goToNextBlank(content.lineEnd());
  }
  const close = matches.filter((each) => holds(each, typed));
  const only = [close, matches].find(({ length }) => length === 1)?.[0].text;
  const chosen = only ?? (await editor.read({ prompt: "Complete: ", initial: typed, candidates, history: field }));
  content.replace(content.cursor - typed.length, content.cursor, chosen);
}

async function candidatesFor(
  field: string,
  { writing }: MessageBuffer,
  signal: AbortSignal,
): Promise<Candidate[] | undefined> {
  const { outbox, session, group, originals = [] } = writing;
  if (field === "gcc")
    return session.reader.groups().flatMap(({ name, link }) => (link.method.mail ? [{ text: name }] : []));
  if (field === "newsgroups" || field === "followup-to") {
    const groups = await outbox.newsgroups(signal);
    return [
      ...new Map(
        groups.map(({ shortName, description }) => [shortName, { text: shortName, note: description }]),
      ).values(),
    ];
  }
  if (!/^(?:to|b?cc|from|(?:mail-)?(?:reply|followup)-to)$/.test(field)) return undefined;
  return (await outbox.addresses({ group, articles: originals, signal })).map((text) => ({ text }));
}
