import { statSync } from "node:fs";
import { type Article, abbreviatePath, fileError, fillLine, prefixOf, TopiError } from "@topi/core";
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

/** Completes the address or group before the cursor. */
export async function complete({ editor, buffer, signal }: MessageCall): Promise<void> {
  const { content, fieldAtCursor: field } = buffer;
  if (!field) return content.insert("\t", "type");
  const candidates = await candidatesFor(field, buffer, signal);
  const [, typed] =
    /^(?:[^\s:]+:)?(?:.*,)?\s*(.*)$/s.exec(content.value.slice(content.lineStart(), content.cursor)) ?? [];
  const isComplete = /@.+\.\w\w+>?$/.test(typed) || candidates?.some(({ text }) => text === typed);
  const matches = candidates && !isComplete ? filterCandidates(candidates, typed) : [];
  // With nothing to complete, TAB goes on to the next field, as in a form.
  if (matches.length === 0) {
    if (candidates && typed && !isComplete) return editor.message(`Nothing completes "${typed}"`);
    const next = content.lineEnd(content.lineEnd() + 1);
    content.cursor = next + 1 >= buffer.bodyStart ? buffer.bodyStart : next;
    return;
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
