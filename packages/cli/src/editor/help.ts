import { fit, type Line, printable, wrap } from "@topi/core";
import type { Editor } from "./editor.ts";
import type { Commands, Mode } from "./mode.ts";
import { TextBuffer } from "./text-buffer.ts";

const KEY_COLUMNS = 18;

export class HelpBuffer extends TextBuffer {
  readonly mode = "help";
  readonly restore: () => void;
  readonly #title: string;
  readonly #lines: readonly Line[];

  constructor(title: string, lines: readonly Line[], restore: () => void) {
    super();
    this.#title = title;
    this.#lines = lines;
    this.restore = restore;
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
  const buffer = new HelpBuffer(title, lines, editor.windows.save());
  editor.windows.only(buffer);
  return buffer;
}

function describeBindings({ keymaps, modes }: Editor): Line[] {
  return modes.flatMap((mode) => {
    const names = new Set(keymaps.bindings(mode).map(({ command }) => command));
    const rows = [...names].flatMap((name): Line[] => {
      const keys = keymaps.keysFor(modes, name).join(", ");
      const doc = keymaps.find(name)?.command.doc;
      const column = keys.length < KEY_COLUMNS ? fit(keys, KEY_COLUMNS) : `${keys} `;
      return keys ? [[{ text: `  ${column}`, face: "key" }, { text: `${doc} ` }, { text: name, face: "quiet" }]] : [];
    });
    return [[{ text: ` Keys: ${mode}`, face: "heading" }], ...rows, []];
  });
}

export const helpCommands: Commands = {
  "describe-bindings": {
    doc: "List the keys that work here.",
    keys: ["C-h b", "C-h m", "<f1>"],
    run: ({ editor }) => showHelp(editor, "Keys", describeBindings(editor)),
  },
  "describe-key": {
    doc: "Say what a key does.",
    keys: ["C-h k", "C-h c"],
    async run({ editor }) {
      const { keys, command } = await editor.readKeys("Describe key: ");
      editor.message(
        command ? `${keys} runs ${command}: ${editor.keymaps.find(command)?.command.doc}` : `${keys} is undefined`,
      );
    },
  },
  "view-echo-area-messages": {
    doc: "Show the messages so far.",
    keys: ["C-h e"],
    run({ editor }) {
      const buffer = showHelp(
        editor,
        "Messages",
        editor.log.map((text) => [{ text: printable(text) }]),
      );
      editor.layOut();
      buffer.moveTo(buffer.length);
    },
  },
};

export const helpMode: Mode<HelpBuffer> = {
  name: "help",
  hints: { "help-next-page": "page down", "help-prev-page": "page up", "quit-window": "back" },
  commands: {
    "help-next-page": { doc: "Show the next page.", keys: ["SPC"], run: ({ buffer }) => buffer.page(1) },
    "help-prev-page": { doc: "Show the previous page.", keys: ["DEL"], run: ({ buffer }) => buffer.page(-1) },
    "quit-window": { doc: "Go back to what was shown before.", keys: ["q"], run: ({ buffer }) => buffer.restore() },
  },
};
