import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { codeOf, decodeTextFile, fileError, TopiError } from "@topi/core";
import type { Editor } from "./editor.ts";

const LOOK_MS = 500;

/** Opens a file in `$VISUAL` or `$EDITOR`, and resolves when that ends. */
export async function editExternally(editor: Editor, path: string): Promise<void> {
  const { spawn } = await import("node:child_process");
  const command = process.env.VISUAL || process.env.EDITOR || "vi";
  // The command is the user's own shell text. The path is an argument, and never a part of it.
  const run = () => once(spawn("/bin/sh", ["-c", `${command} "$1"`, "sh", path], { stdio: "inherit" }), "exit");
  const [status] = await editor.display.lend(run);
  if (status !== 0)
    throw new TopiError("usage", `${command} failed (status ${status})`, { hint: "Set VISUAL or EDITOR." });
}

/** Has text edited in a private file of this name. `changed` hears of each version that is saved, even if the editor then fails. */
export async function editTextExternally(
  editor: Editor,
  text: string,
  name: string,
  changed: (text: string) => void,
): Promise<void> {
  // The runtime directory is in memory, which suits what was decrypted.
  const parent = process.env.XDG_RUNTIME_DIR || tmpdir();
  let directory: string;
  try {
    directory = mkdtempSync(join(parent, "topi-"));
    writeFileSync(join(directory, name), text, { mode: 0o600 });
  } catch (error) {
    throw fileError(error, "write in", parent);
  }
  const path = join(directory, name);
  const look = () => {
    try {
      // An editor that is saving has no file for a moment, or an empty one.
      const saved = decodeTextFile(readFileSync(path));
      if (saved) changed(saved);
    } catch (error) {
      if (codeOf(error) !== "ENOENT") editor.report(fileError(error, "read", path));
    }
  };
  const timer = setInterval(look, LOOK_MS);
  try {
    await editExternally(editor, path);
  } finally {
    clearInterval(timer);
    look();
    rmSync(directory, { recursive: true, force: true });
  }
}
