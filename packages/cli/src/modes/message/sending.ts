import { count, type Draft, type Outbox, splitDraft } from "@topi/core";
import type { Editor } from "../../editor/editor.ts";
import type { Call } from "../../editor/mode.ts";
import type { MessageBuffer } from "./buffer.ts";
import { resume } from "./open.ts";
import { announce, postOffice } from "./post-office.ts";

/** Has the user agree to each warning. Says whether the draft is then to be sent though it may have gone already. */
export async function approve(editor: Editor, outbox: Outbox, draft: Draft, signal: AbortSignal): Promise<boolean> {
  // Text that was typed into the head is the fault to name, not the empty body that it leaves.
  splitDraft(draft.text, true);
  const again = draft.mayHaveGone;
  const warnings = [...(again ? ["It may have gone already"] : []), ...(await outbox.warnings(draft, { signal }))];
  for (const warning of warnings) {
    if (!(await editor.confirm(`${warning}. Send it anyway?`))) throw new DOMException("Quit", "AbortError");
  }
  return again;
}

export async function send({ editor, buffer, signal }: Call<MessageBuffer>): Promise<void> {
  const { draft, writing } = buffer;
  const seconds = buffer.settings.undoSendSeconds;
  buffer.save();
  const again = await approve(editor, writing.outbox, draft, signal);
  if (seconds > 0) return hold(buffer, seconds, again);
  editor.message("Sending…");
  try {
    const sent = await writing.outbox.send(draft, { again, signal });
    buffer.finish();
    announce(editor, [sent]);
    // So that one sees one's own article arrive.
    const { group } = writing;
    if (group && sent.newsgroups.includes(group.shortName))
      editor.background((signal) => group.checkIfPossible(signal));
  } catch (error) {
    if (!draft.isQueued) throw error;
    buffer.finish();
    editor.report(error);
  }
}

export async function queue({ editor, buffer, signal }: Call<MessageBuffer>, at?: string): Promise<void> {
  const { draft, writing } = buffer;
  buffer.save();
  await writing.outbox.queue(draft, { at, again: await approve(editor, writing.outbox, draft, signal) });
  buffer.finish();
  editor.message(draft.status);
}

async function hold(buffer: MessageBuffer, seconds: number, again: boolean): Promise<void> {
  const { draft, writing } = buffer;
  const { editor, outbox } = writing;
  const { text } = draft;
  const due = await outbox.queue(draft, { at: new Date(Date.now() + seconds * 1000), again });
  buffer.finish();
  postOffice(editor).hold(due, {
    release: () => (draft.isQueued ? outbox.queue(draft) : undefined),
    recall: () => resume(writing, Object.assign(draft, { text })),
  });
  const [key = "M-x message-undo-send"] = editor.keymaps.keysFor(editor.modes, "message-undo-send");
  editor.message(`Sending in ${count(seconds, "second")}. ${key} calls it back.`);
}
