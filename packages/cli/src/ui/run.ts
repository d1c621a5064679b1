import { format } from "node:util";
import { isAbort, type ReaderOptions, resolveSettings, TopiError } from "@topi/core";
import type { ConfigFile } from "../config/config-file.ts";
import { complete, makeReader } from "../config/reader.ts";
import { SETTINGS } from "../config/settings.ts";
import { Editor } from "../editor/editor.ts";
import { GroupBuffer } from "../modes/group/buffer.ts";
import { visit } from "../modes/group/entering.ts";
import { chooseTheme } from "../modes/themes.ts";
import { type Display, Terminal } from "../terminal/terminal.ts";
import { LiveConfig } from "./live-config.ts";
import { keymapsFor } from "./modes.ts";

/** Runs the terminal UI until the user quits. It throws if `source` cannot be opened. */
export async function runUi(file: ConfigFile, options: Partial<ReaderOptions>, source?: string): Promise<void> {
  if (!process.stdin.isTTY || !process.stdout.isTTY) {
    throw new TopiError("usage", "The reader needs a terminal", {
      hint: 'For scripts, "topi --help" lists the verbs.',
    });
  }
  await runOn(new Terminal(), file, options, source, (editor) => {
    // A config's own output would land in the middle of the screen.
    for (const method of ["log", "info", "warn", "error"] as const) {
      console[method] = (...values: unknown[]) => editor.message(format(...values));
    }
  });
}

/** A terminal, or what stands in for one. */
type Console = Display & Pick<Terminal, "open" | "close" | "configure">;

export async function runOn(
  terminal: Console,
  file: ConfigFile,
  options: Partial<ReaderOptions>,
  source?: string,
  started?: (editor: Editor) => void,
): Promise<void> {
  const early: Error[] = [];
  let warn = (problem: Error): unknown => early.push(problem);
  const live = new LiveConfig(file);
  await live.start();
  const reader = makeReader(live.config, file, {
    ...options,
    warn: (problem) => warn(problem),
    ask: (prompt, { secret }) => editor.read({ prompt, secret }).catch(() => undefined),
  });
  const session = { reader, settings: resolveSettings(SETTINGS), reloadConfig: () => live.reload() };
  const groups = new GroupBuffer(session);
  const editor: Editor = new Editor(terminal, keymapsFor({}), groups);
  warn = (problem) => editor.report(problem);

  let background: "dark" | "light" | undefined;
  const applyConfig = () => {
    session.settings = resolveSettings(SETTINGS, live.config.settings);
    editor.keymaps = keymapsFor(live.config);
    editor.showHints = session.settings.hints;
    editor.notice = live.problem;
    terminal.configure(chooseTheme(session.settings.theme, background), session.settings.mouse);
  };
  terminal.input.on((input) => {
    if (!("background" in input)) return;
    background = input.background;
    applyConfig();
  });
  live.reloaded.on(() => {
    applyConfig();
    if (live.problem) return;
    editor.message("Config loaded");
    editor.background(async (signal) => {
      reader.configure(complete(live.config, file, warn));
      await reader.check({ signal });
    });
  });
  reader.changed.on(() => editor.redisplay());

  let failure: unknown;
  try {
    if (source !== undefined) reader.locate(source);
    applyConfig();
    terminal.open();
    early.forEach(warn);
    editor.drawNow();
    editor.perform(async (signal) => {
      try {
        if (source !== undefined) await visit(editor, groups, source, signal);
      } catch (error) {
        if (!isAbort(error)) failure = error;
        if (failure) return editor.quit();
      }
      editor.background((signal) => reader.check({ signal }));
      reader.watch();
      live.watch();
    });
    started?.(editor);
    await editor.finished;
  } finally {
    terminal.close();
    live.stop();
    await reader.close();
  }
  if (failure) throw failure;
}
