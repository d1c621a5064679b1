import { once } from "node:events";
import { TopiError } from "@topi/core";
import type { Editor } from "./editor.ts";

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
