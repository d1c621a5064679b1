import { clusters, type Line, printable, widthOf } from "@topi/core";
import { Buffer } from "./buffer.ts";
import { type Candidate, extend, filterCandidates } from "./completion.ts";
import type { Mode } from "./mode.ts";

export interface Question {
  readonly prompt: string;
  readonly initial?: string;
  readonly candidates?: readonly Candidate[];
  /** The answer may be none of the candidates: it is the text itself if none matches, or on M-RET. */
  readonly free?: boolean;
  readonly secret?: boolean;
}

/** A line being typed. Its lines, as a buffer, are the candidates that match. */
export class Minibuffer extends Buffer {
  readonly mode = "minibuffer";
  readonly question: Question;
  /** Undefined if the user gave up. */
  readonly finish: (answer: string | undefined) => void;
  /** The text on each side of the cursor. */
  before = "";
  after = "";
  matches: Candidate[] = [];

  constructor(question: Question, finish: (answer: string | undefined) => void) {
    super();
    this.question = question;
    this.finish = finish;
    this.edit(question.initial ?? "", "");
  }

  get text(): string {
    return this.before + this.after;
  }

  get isFree(): boolean {
    return this.question.free ?? !this.question.candidates;
  }

  get length(): number {
    return this.matches.length;
  }

  edit(before: string, after = this.after): void {
    this.before = before;
    this.after = after;
    this.matches = filterCandidates(this.question.candidates ?? [], this.text);
    this.point = 0;
  }

  override insert(text: string): void {
    this.edit(this.before + text.replace(/[\r\n]+$/, "").replace(/\p{Cc}+/gu, " "));
  }

  line(index: number): Line {
    const { text, note = "" } = this.matches[index];
    return [{ text: ` ${text}${" ".repeat(Math.max(2, 40 - widthOf(text)))}` }, { text: note, face: "quiet" }];
  }

  /** The prompt and the text, less as much of their start as keeps the cursor in sight. */
  modeLine(): Line {
    const show = (text: string) => (this.question.secret ? "•".repeat(clusters(text).length) : text);
    const head = [clusters(printable(this.question.prompt)), clusters(show(this.before))];
    let excess = widthOf(head.flat().join("")) - (this.width - 2);
    for (const part of head) while (excess > 0 && part.length) excess -= widthOf(part.shift() ?? "");
    const tail = !this.isFree && this.length === 0 ? "  [no match]" : "";
    return [
      { text: head[0].join(""), face: "prompt" },
      { text: head[1].join("") },
      { text: show(this.after) },
      { text: tail, face: "quiet" },
    ];
  }
}

const last = (text: string) => clusters(text).at(-1) ?? "";
const first = (text: string) => clusters(text)[0] ?? "";
const dropLast = (text: string) => text.slice(0, text.length - last(text).length);

export const minibufferMode: Mode<Minibuffer> = {
  name: "minibuffer",
  commands: {
    "exit-minibuffer": {
      doc: "Accept the text, or the chosen candidate.",
      keys: ["RET", "C-j"],
      run({ buffer }) {
        if (buffer.length) buffer.finish(buffer.matches[buffer.point].text);
        else if (buffer.isFree) buffer.finish(buffer.text);
      },
    },
    "exit-minibuffer-as-typed": {
      doc: "Accept the text itself, where it need not be a candidate.",
      keys: ["M-RET"],
      run: ({ buffer }) => buffer.isFree && buffer.finish(buffer.text),
    },
    "abort-minibuffer": { doc: "Give up.", keys: ["C-g", "ESC"], run: ({ buffer }) => buffer.finish(undefined) },
    "minibuffer-complete": {
      doc: "Complete as far as the candidates agree, or else to the chosen one.",
      keys: ["TAB"],
      run({ buffer }) {
        if (buffer.length) buffer.edit(extend(buffer.matches, buffer.text) ?? buffer.matches[buffer.point].text, "");
      },
    },
    "minibuffer-next-completion": {
      doc: "Choose the next candidate.",
      keys: ["<down>", "C-n"],
      run: ({ buffer }) => buffer.move(1),
    },
    "minibuffer-previous-completion": {
      doc: "Choose the previous candidate.",
      keys: ["<up>", "C-p"],
      run: ({ buffer }) => buffer.move(-1),
    },
    "backward-char": {
      doc: "Move back a character.",
      keys: ["<left>", "C-b"],
      run: ({ buffer }) => buffer.edit(dropLast(buffer.before), last(buffer.before) + buffer.after),
    },
    "forward-char": {
      doc: "Move forward a character.",
      keys: ["<right>", "C-f"],
      run: ({ buffer }) =>
        buffer.edit(buffer.before + first(buffer.after), buffer.after.slice(first(buffer.after).length)),
    },
    "beginning-of-line": {
      doc: "Move to the start of the text.",
      keys: ["C-a", "<home>"],
      run: ({ buffer }) => buffer.edit("", buffer.text),
    },
    "end-of-line": {
      doc: "Move to the end of the text.",
      keys: ["C-e", "<end>"],
      run: ({ buffer }) => buffer.edit(buffer.text, ""),
    },
    "delete-backward-char": {
      doc: "Delete the character before the cursor.",
      keys: ["DEL", "C-h"],
      run: ({ buffer }) => buffer.edit(dropLast(buffer.before)),
    },
    "delete-char": {
      doc: "Delete the character at the cursor.",
      keys: ["C-d", "<delete>"],
      run: ({ buffer }) => buffer.edit(buffer.before, buffer.after.slice(first(buffer.after).length)),
    },
    "backward-kill-word": {
      doc: "Delete the word before the cursor.",
      keys: ["M-DEL", "C-w"],
      run: ({ buffer }) => buffer.edit(buffer.before.replace(/[\p{L}\p{M}\p{N}]*[^\p{L}\p{M}\p{N}]*$/u, "")),
    },
    "kill-line": { doc: "Delete to the end.", keys: ["C-k"], run: ({ buffer }) => buffer.edit(buffer.before, "") },
    "backward-kill-line": { doc: "Delete to the start.", keys: ["C-u"], run: ({ buffer }) => buffer.edit("") },
  },
};
