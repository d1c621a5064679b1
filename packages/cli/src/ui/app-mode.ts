import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { inspect } from "node:util";
import { printable, TopiError } from "@topi/core";
import type { Ui } from "../config/extension.ts";
import { manifest, packageRoot } from "../config/package.ts";
import { SETTINGS } from "../config/settings.ts";
import { aproposCommands, entryLine, heading, showHelp, showText } from "../editor/help.ts";
import { type Call, command, type Mode } from "../editor/mode.ts";
import { readText } from "../modes/asking.ts";
import { PARAMETERS } from "../modes/parameters.ts";
import { type Session, settingsOf } from "../modes/session.ts";

/** The page of the manual for each mode. */
const PAGES: Record<string, string> = {
  article: "articles",
  web: "browser",
  message: "writing",
  server: "select-methods",
  summary: "summary",
};

function showPage({ editor }: Call, page: string): void {
  const lines = readFileSync(join(packageRoot(), "docs", `${page}.md`), "utf8").split("\n");
  showHelp(
    editor,
    `Manual: ${page}`,
    lines.map((line) => (/^#+ /.test(line) ? heading(line.replace(/^#+ /, "")) : [{ text: printable(line) }])),
  );
}

/** The commands that work everywhere, and know of news. `reach` gives what only a running Topi has. */
export function appModes(reach: (call: Call) => { session: Session; ui: Ui }): Mode[] {
  const info = (keys: string[]) =>
    command(keys, "Show the manual's page for this buffer.", (call) =>
      showPage(call, PAGES[call.buffer.mode] ?? "groups"),
    );
  const version = (keys: string[]) =>
    command(keys, "Say which version this is.", ({ editor }) => editor.message(`Topi ${manifest().version}`));
  const undo = (keys: string[]) =>
    command(keys, "Take back the last change of marks, levels, parameters or topics.", (call) => {
      const what = reach(call).session.reader.undo();
      if (!what) throw new TopiError("not-found", "There is nothing to undo");
      call.editor.message(`Undid ${what}`);
    });
  const valuesOf = (call: Call): Record<string, unknown> => {
    const { session, ui } = reach(call);
    return ui.group ? { ...ui.group.parameters, ...settingsOf(session, ui.group) } : session.settings;
  };
  const docs = { ...Object.fromEntries(Object.entries(SETTINGS).map(([name, { doc }]) => [name, doc])), ...PARAMETERS };

  const commands = {
    undo: undo(["C-_", "C-x u", "C-M-_"]),
    "info-find-node": info(["C-c TAB"]),
    info: command("C-h i", "Show a page of the manual.", async (call) => {
      const candidates = readdirSync(join(packageRoot(), "docs")).flatMap((name) =>
        name.endsWith(".md") ? { text: name.slice(0, -3) } : [],
      );
      showPage(call, await call.editor.read({ prompt: "Manual page: ", candidates }));
    }),
    "describe-setting": command("C-h v", "Say what a setting or parameter means, and its value here.", async (call) => {
      const candidates = Object.entries(docs).map(([text, note]) => ({ text, note }));
      const name = await call.editor.read({ prompt: "Describe setting: ", candidates });
      call.editor.message(`${name} is ${inspect(valuesOf(call)[name])}. ${docs[name]}`);
    }),
    apropos: command("C-h a", "List the commands and settings that mention some words.", async ({ editor }) => {
      const words = (await readText(editor, "Apropos: ")).toLowerCase().split(/\s+/);
      const matches = (text: string) => words.every((word) => text.toLowerCase().includes(word));
      const settings = Object.entries(docs).flatMap(([name, doc]) =>
        matches(`${name} ${doc}`) ? [entryLine(name, doc)] : [],
      );
      const lines = [
        ...aproposCommands(editor, matches),
        ...(settings.length ? [heading("Settings"), ...settings] : []),
      ];
      if (lines.length === 0) throw new TopiError("not-found", "Nothing mentions that");
      showHelp(editor, "Apropos", lines);
    }),
    "eval-expression": command(
      "M-:",
      "Evaluate JavaScript, in which ui, reader, group, summary and article are the live ones.",
      async (call) => {
        const { editor } = call;
        const source = await readText(editor, "Eval: ");
        const { ui } = reach(call);
        const evaluate = new Function(
          "ui",
          "{ reader, group, summary, article }",
          `return (async () => (${source}\n))()`,
        );
        const text = inspect(await evaluate(ui, ui), { depth: 1, getters: true, breakLength: editor.display.width });
        if (text.includes("\n")) showText(editor, "Value", text);
        else editor.message(text);
      },
    ),
  };
  return [
    { name: "global", commands },
    { name: "group", commands: { version: version(["V", "H v"]) } },
    { name: "summary", commands: { version: version(["H v"]), "info-find-node": info(["H i"]) } },
    {
      name: "list",
      doc: "Lines that an extension made.",
      hints: { "quit-window": "back", "describe-bindings": "keys" },
      commands: {
        "quit-window": command("q", "Go back to what was shown before.", ({ editor, buffer }) =>
          editor.windows.kill(buffer),
        ),
      },
    },
  ];
}
