import type { Draft, Start } from "@topi/core";
import type { Buffer } from "../../editor/buffer.ts";
import type { Editor } from "../../editor/editor.ts";
import type { Session } from "../session.ts";
import { MessageBuffer, type Writing } from "./buffer.ts";

export function messageBuffers(editor: Editor): MessageBuffer[] {
  return editor.windows.buffers.filter((buffer) => buffer instanceof MessageBuffer);
}

/** Begins a message in a buffer, under `beside` if that is given. */
export async function compose(editor: Editor, session: Session, start: Start, signal?: AbortSignal, beside?: Buffer) {
  const outbox = await session.reader.outbox();
  const draft = await outbox.compose(start, { signal });
  await show(
    new MessageBuffer({ editor, session, outbox, group: start.group, originals: start.articles }, draft, false),
    beside,
  );
  const obstacle = await outbox.obstacle(draft);
  if (obstacle) editor.report(obstacle);
}

/** Goes on with a draft, which leaves the queue. */
export async function resume(writing: Writing, draft: Draft): Promise<void> {
  const { editor } = writing;
  const open = messageBuffers(editor).find((buffer) => buffer.draft.id === draft.id);
  if (open) return editor.windows.visit(open);
  draft.save();
  await show(new MessageBuffer(writing, draft, true));
  if (draft.status) editor.message(draft.status);
}

async function show(buffer: MessageBuffer, beside?: Buffer): Promise<void> {
  const { editor } = buffer.writing;
  if (beside) {
    editor.windows.set({
      direction: "auto",
      share: 1,
      parts: [
        { buffer: beside, share: 2 },
        { buffer, share: 3 },
      ],
    });
  }
  editor.windows.visit(buffer);
  if (buffer.settings.externalEditor) await editor.execute("edit-externally");
}
