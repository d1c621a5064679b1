import { readdirSync, statSync } from "node:fs";
import { abbreviatePath, expandPath } from "@topi/core";
import type { Candidate } from "../completion.ts";
import type { Editor } from "../editor.ts";

/** Asks for a file, with completion. Choosing a directory goes into it. */
export async function readFileName(editor: Editor, prompt: string): Promise<string> {
  for (let initial = workingDirectory(); ; ) {
    const path = expandPath(restarted(await editor.read({ prompt, initial, complete, free: true, history: "file" })));
    if (!statSync(path, { throwIfNoEntry: false })?.isDirectory()) return path;
    initial = abbreviatePath(`${path}/`.replace(/^\/\//, "/"));
  }
}

/** Asks for a file or a directory that need not exist yet. */
export async function readPath(editor: Editor, prompt: string, initial = workingDirectory()): Promise<string> {
  const question = { prompt, initial, complete, free: true, literal: true, history: "file" };
  return expandPath(restarted(await editor.read(question)));
}

const workingDirectory = () => abbreviatePath(`${process.cwd()}/`);

/** As in Emacs, a path that is typed after the suggested directory takes its place. */
function restarted(text: string): string {
  return text.replace(/^.*\/(?=\/|~\/)/, "");
}

/** Only by their start: a near miss would send off the wrong file. */
function complete(text: string): Candidate[] {
  const [, directory = "", start] = /^(.*\/)?([^/]*)$/s.exec(restarted(text)) ?? [];
  try {
    return readdirSync(expandPath(directory || "."), { withFileTypes: true })
      .filter(({ name }) => name.startsWith(start) && (start !== "" || !name.startsWith(".")))
      .sort((a, b) => (a.name < b.name ? -1 : 1))
      .map((entry) => ({ text: `${directory}${entry.name}${entry.isDirectory() ? "/" : ""}` }));
  } catch {
    // It is half typed.
    return [];
  }
}
