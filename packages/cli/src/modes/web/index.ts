// The way into the browser. Only its tables of commands are loaded at the start.
import type { Editor } from "../../editor/editor.ts";
import type { Theme } from "../../terminal/screen.ts";

export { WEB_MODES } from "./mode.ts";
export { browserOnDemand } from "./service.ts";

export const WEB_FACES: Theme = { field: { bold: true }, "link-selected": { inverse: true } };

/** Opens a URL that an article holds, through the handlers. As foreign text, it cannot name a local file. */
export async function openUrl(editor: Editor, url: string, signal: AbortSignal): Promise<void> {
  const { open, FROM_ARTICLE } = await import("./opening.ts");
  await open(editor, { url, from: FROM_ARTICLE }, signal);
}
