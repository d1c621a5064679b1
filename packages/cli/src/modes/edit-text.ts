import { EditBuffer } from "../editor/editing/buffer.ts";
import type { Editor } from "../editor/editor.ts";
import { command, type Mode } from "../editor/mode.ts";

class FormBuffer extends EditBuffer {
  override readonly mode = "form";
  save: (text: string) => unknown = () => {};
}

/** Opens text for editing. If `save` throws, the buffer stays, so that the text can be mended. */
export async function editText(
  editor: Editor,
  title: string,
  text: string,
  save: (text: string) => unknown,
): Promise<void> {
  const buffer = Object.assign(new FormBuffer(text, title), { save });
  buffer.content.cursor = text.length;
  editor.windows.visit(buffer);
}

export const formMode: Mode<FormBuffer> = {
  name: "form",
  parent: "edit",
  doc: "Text that takes effect when it is saved.",
  hints: { "edit-form-done": "save", "edit-form-exit": "give up" },
  commands: {
    "edit-form-done": command("C-c C-c", "Save, and go back.", async ({ editor, buffer }) => {
      await buffer.save(buffer.content.value);
      editor.windows.kill(buffer);
    }),
    "edit-form-exit": command("C-c C-k", "Go back without saving.", ({ editor, buffer }) =>
      editor.windows.kill(buffer),
    ),
  },
};
