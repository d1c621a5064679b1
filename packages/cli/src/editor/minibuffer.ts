import { clusters, type Line, printable, widthOf } from "@topi/core";
import { Buffer } from "./buffer.ts";
import { type Candidate, extend, filterCandidates, holds } from "./completion.ts";
import { kill } from "./editing/kill-ring.ts";
import { editing, lineCommands } from "./editing/line-commands.ts";
import { EditableText } from "./editing/text.ts";
import { command, type Mode } from "./mode.ts";

export interface Question {
  readonly prompt: string;
  readonly initial?: string;
  readonly candidates?: readonly Candidate[];
  /** Gives the candidates that match a text, where they cannot be listed beforehand. */
  readonly complete?: (text: string) => readonly Candidate[];
  /** The answer may be none of the candidates: it is the text itself if none holds it, or on M-RET. */
  readonly free?: boolean;
  /** Even then: a candidate is taken only if the user moves to it. */
  readonly literal?: boolean;
  readonly secret?: boolean;
  /** Names the list of earlier answers that M-p brings back. By default each prompt has its own. */
  readonly history?: string;
}

const HISTORY_SIZE = 100;
/** The latest answer first. */
const histories = new Map<string, string[]>();

/** A line being typed. Its lines, as a buffer, are the candidates that match. */
export class Minibuffer extends Buffer {
  readonly mode = "minibuffer";
  readonly content: EditableText;
  question: Question;
  readonly #finish: (answer: string | undefined) => void;
  #found: { text: string; matches: readonly Candidate[]; typed?: Candidate } | undefined;
  /** What was typed, then the earlier answers. */
  readonly #versions: string[];
  #version = 0;

  constructor(question: Question, finish: (answer: string | undefined) => void) {
    super();
    this.question = question;
    this.#finish = finish;
    this.content = new EditableText(question.initial, { isOneLine: true, isSecret: question.secret });
    this.#versions = ["", ...(question.secret ? [] : (histories.get(this.#history) ?? []))];
    this.update();
  }

  get text(): string {
    return this.content.value;
  }

  get isFree(): boolean {
    return this.question.free ?? !this.question.candidates;
  }

  get matches(): readonly Candidate[] {
    this.update();
    return this.#found?.matches ?? [];
  }

  get length(): number {
    return this.matches.length;
  }

  /** Undefined if the user gave up. */
  finish(answer: string | undefined): void {
    if (answer && !this.question.secret) {
      const earlier = histories.get(this.#history) ?? [];
      histories.set(this.#history, [...new Set([answer, ...earlier])].slice(0, HISTORY_SIZE));
    }
    this.#finish(answer);
  }

  override insert(text: string): void {
    this.content.insert(text, "type");
  }

  /** Matches once for all the keys that came in a burst. */
  override update(): void {
    const { text, question } = this;
    if (text === this.#found?.text) return;
    if (question.complete) this.question = { ...question, candidates: question.complete(text) };
    const { candidates = [] } = this.question;
    const matches = question.complete ? candidates : filterCandidates(candidates, text);
    // A new name must not be taken for an old one that merely has its letters.
    const isLoose =
      matches.length > 0 &&
      (question.literal ? matches[0].text !== text : this.isFree && !question.complete && !holds(matches[0], text));
    const typed = isLoose ? { text, note: "as typed" } : undefined;
    this.#found = { text, typed, matches: typed ? [typed, ...matches] : matches };
    this.point = 0;
  }

  complete(): void {
    const matches = this.matches.filter((each) => each !== this.#found?.typed);
    const chosen = this.matches[this.point] === this.#found?.typed ? matches[0] : this.matches[this.point];
    if (chosen) this.#show(extend(matches, this.text) ?? chosen.text);
  }

  /** Goes this many answers further back. */
  recall(steps: number): void {
    this.#versions[this.#version] = this.text;
    this.#version = Math.max(0, Math.min(this.#version + steps, this.#versions.length - 1));
    this.#show(this.#versions[this.#version]);
  }

  line(index: number): Line {
    const { text, note = "" } = this.matches[index];
    return [{ text: ` ${text}${" ".repeat(Math.max(2, 40 - widthOf(text)))}` }, { text: note, face: "quiet" }];
  }

  /** The prompt and the text, less as much of their start as keeps the cursor in sight. */
  modeLine(): Line {
    const { value, cursor } = this.content;
    const show = (text: string) => (this.question.secret ? "•".repeat(clusters(text).length) : text);
    const head = [clusters(printable(this.question.prompt)), clusters(show(value.slice(0, cursor)))];
    let excess = widthOf(head.flat().join("")) - (this.width - 2);
    for (const part of head) while (excess > 0 && part.length) excess -= widthOf(part.shift() ?? "");
    const tail = !this.isFree && this.length === 0 ? "  [no match]" : "";
    return [
      { text: head[0].join(""), face: "prompt" },
      { text: head[1].join("") },
      { text: show(value.slice(cursor)) },
      { text: tail, face: "quiet" },
    ];
  }

  get #history(): string {
    return this.question.history ?? this.question.prompt;
  }

  #show(text: string): void {
    this.content.replace(0, this.text.length, text);
  }
}

export const minibufferMode: Mode<Minibuffer> = {
  name: "minibuffer",
  commands: {
    "exit-minibuffer": command(["RET", "C-j"], "Accept the text, or the chosen candidate.", ({ buffer }) => {
      if (buffer.length) buffer.finish(buffer.matches[buffer.point].text);
      else if (buffer.isFree) buffer.finish(buffer.text);
    }),
    "exit-minibuffer-as-typed": command(
      "M-RET",
      "Accept the text itself, where it need not be a candidate.",
      ({ buffer }) => buffer.isFree && buffer.finish(buffer.text),
    ),
    "abort-minibuffer": command(["C-g", "ESC"], "Give up.", ({ buffer }) => buffer.finish(undefined)),
    "minibuffer-complete": command(
      "TAB",
      "Complete as far as the candidates agree, or else to the chosen one.",
      ({ buffer }) => buffer.complete(),
    ),
    "minibuffer-next-completion": command(["<down>", "C-n"], "Choose the next candidate.", ({ buffer }) =>
      buffer.move(1),
    ),
    "minibuffer-previous-completion": command(["<up>", "C-p"], "Choose the previous candidate.", ({ buffer }) =>
      buffer.move(-1),
    ),
    "previous-history-element": command("M-p", "Bring back an earlier answer.", ({ buffer }) => buffer.recall(1)),
    "next-history-element": command("M-n", "Bring back a later answer.", ({ buffer }) => buffer.recall(-1)),
    ...lineCommands,
    "delete-backward-char": { ...lineCommands["delete-backward-char"], keys: ["DEL", "C-h"] },
    "backward-kill-line": editing("C-u", "Kill to the start.", (text) => kill(text, 0)),
  },
};
