import { fit, type Line, printable, wrap } from "@topi/core";
import type { Editor } from "./editor.ts";
import { type Commands, command, type Mode } from "./mode.ts";
import { TextBuffer } from "./text-buffer.ts";

const KEY_COLUMNS = 18;

class HelpBuffer extends TextBuffer {
  readonly mode = "help";
  readonly #title: string;
  readonly #lines: readonly Line[];

  constructor(title: string, lines: readonly Line[]) {
    super();
    this.#title = title;
    this.#lines = lines;
  }

  modeLine(): Line {
    return [{ text: this.#title, face: "mode-line-name" }];
  }

  protected layOut(width: number): Line[] {
    return this.#lines.flatMap((line) =>
      wrap(line, width, { text: " ".repeat(line.length > 1 ? KEY_COLUMNS + 2 : 2) }),
    );
  }
}

export function showHelp(editor: Editor, title: string, lines: readonly Line[]): HelpBuffer {
  const buffer = new HelpBuffer(title, lines);
  editor.windows.visit(buffer);
  return buffer;
}

/** Shows text from anywhere, such as a program's output. */
export function showText(editor: Editor, title: string, text: string): HelpBuffer {
  const lines = text.trimEnd().split(/\r?\n/);
  return showHelp(
    editor,
    title,
    lines.map((line) => [{ text: printable(line.replaceAll("\t", "    ")) }]),
  );
}

/** A line of a list of keys or settings. */
export function entryLine(label: string, doc: string, aside = ""): Line {
  const column = label.length < KEY_COLUMNS ? fit(label, KEY_COLUMNS) : `${label} `;
  return [{ text: `  ${column}`, face: "key" }, { text: `${doc} ` }, { text: aside, face: "quiet" }];
}

export const heading = (text: string): Line => [{ text: ` ${text}`, face: "heading" }];

function commandLine({ keymaps }: Editor, modes: readonly string[], name: string): Line {
  const doc = (keymaps.find(name, modes) ?? keymaps.find(name))?.command.doc;
  return entryLine(keymaps.keysFor(modes, name).join(", "), doc ?? "", name);
}

function describeBindings(editor: Editor, prefix = ""): Line[] {
  const { keymaps, modes } = editor;
  return modes.flatMap((mode) => {
    const bound = keymaps.bindings(mode).filter(({ key }) => key.startsWith(prefix));
    const names = new Set(bound.flatMap(({ key, command }) => (keymaps.lookup(modes, key) === command ? command : [])));
    return names.size
      ? [heading(`Keys: ${mode}`), ...Array.from(names, (name) => commandLine(editor, modes, name)), []]
      : [];
  });
}

/** The commands of every mode whose name or description has all the words. */
export function aproposCommands(editor: Editor, matches: (text: string) => boolean): Line[] {
  return [...editor.keymaps.modes.values()].flatMap(({ name: mode, commands }) => {
    const names = Object.keys(commands).filter((name) => matches(`${name} ${commands[name].doc}`));
    return names.length
      ? [heading(`Commands: ${mode}`), ...names.map((name) => commandLine(editor, [mode], name)), []]
      : [];
  });
}

/** Asks for one of the commands of some modes: by default, those that work here. */
export function readCommand(editor: Editor, prompt: string, modes = editor.modes): Promise<string> {
  const { keymaps } = editor;
  const keys = new Map(
    modes
      .flatMap((mode) => keymaps.bindings(mode))
      .reverse()
      .map(({ key, command }) => [command, key]),
  );
  const commands = new Map(modes.flatMap((mode) => Object.entries(keymaps.modes.get(mode)?.commands ?? {})));
  const candidates = Array.from(commands, ([text, { doc }]) => {
    const key = keys.get(text);
    return { text, note: key && keymaps.lookup(editor.modes, key) === text ? `(${key}) ${doc}` : doc };
  });
  const question = { prompt, candidates, history: "command" };
  return editor.read(question);
}

export const describeBriefly = command("?", "List the keys that work here.", ({ editor }) =>
  editor.execute("describe-bindings"),
);

export const helpCommands: Commands = {
  "describe-bindings": command(["C-h b", "<f1>"], "List the keys that work here.", ({ editor, argument }) =>
    showHelp(editor, "Keys", describeBindings(editor, argument)),
  ),
  "describe-mode": command("C-h m", "Say what this buffer is for, and list its keys.", ({ editor }) => {
    const docs = editor.modes.flatMap((name) => {
      const doc = editor.keymaps.modes.get(name)?.doc;
      return doc ? [heading(`Mode: ${name}`), [{ text: `  ${doc}` }], []] : [];
    });
    showHelp(editor, "Mode", [...docs, ...describeBindings(editor)]);
  }),
  "describe-key": command(["C-h k", "C-h c"], "Say what a key does.", async ({ editor }) => {
    const { keys, command: name } = await editor.readKeys("Describe key: ");
    const doc = name && (editor.keymaps.find(name, editor.modes) ?? editor.keymaps.find(name))?.command.doc;
    editor.message(name ? `${keys} runs ${name}: ${doc}` : `${keys} is undefined`);
  }),
  "describe-command": command(
    ["C-h f", "C-h x", "C-h w"],
    "Say what a command does, and on which keys.",
    async ({ editor }) => {
      const { keymaps } = editor;
      const modes = [...new Set([...editor.modes, ...keymaps.modes.keys()])];
      const name = await readCommand(editor, "Describe command: ", modes);
      const { mode = "", command: found } = keymaps.find(name, modes) ?? {};
      editor.message(`${name} (${mode} mode: ${keymaps.keysFor([mode], name).join(", ") || "no key"}): ${found?.doc}`);
    },
  ),
  "view-echo-area-messages": command("C-h e", "Show the messages so far.", ({ editor }) => {
    const buffer = showText(editor, "Messages", editor.log.join("\n"));
    editor.layOut();
    buffer.moveTo(buffer.length);
  }),
};

export const helpMode: Mode<HelpBuffer> = {
  name: "help",
  doc: "Text to read, and then leave.",
  hints: {
    "help-next-page": "page down",
    "help-prev-page": "page up",
    "isearch-forward": "search",
    "quit-window": "back",
  },
  commands: {
    "help-next-page": command("SPC", "Show the next page.", ({ buffer }) => buffer.page(1)),
    "help-prev-page": command("DEL", "Show the previous page.", ({ buffer }) => buffer.page(-1)),
    "quit-window": command("q", "Go back to what was shown before.", ({ editor, buffer }) =>
      editor.windows.kill(buffer),
    ),
  },
};
