import type { Editor } from "../editor/editor.ts";

export async function editText(
  editor: Editor,
  title: string,
  text: string,
  save: (text: string) => unknown,
): Promise<void> {
  await save(await editor.read({ prompt: title, initial: text }));
}
