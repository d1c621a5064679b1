import { clusters } from "@topi/core";

/** What was done last, so that a run of typing is undone as one, and a run of kills is yanked as one. */
export type Action = "type" | "kill" | "yank" | "edit";

interface Change {
  readonly start: number;
  readonly removed: string;
  readonly inserted: string;
  /** Where the cursor was before. */
  readonly cursor: number;
}

const TYPED_PER_UNDO = 20;
/** No cluster of honest text is longer. */
const CLUSTER_REACH = 64;
const WORD = /[\p{L}\p{M}\p{N}]/u;
/** A signature's dashes, and the line that ends a message's head, bound a sentence as a blank line does. */
const SENTENCE_END = /(?<=[.?!]["')\]]?)(?=\s)|(?<=\S)(?=\n(?:\n|--))/g;
const SENTENCE_START = /(?<=[.?!]["')\]]?\s{1,9}|\n\n|-- ?\n)(?=\S)/g;

/** Text with a cursor, a mark and undo. Positions are offsets into `value`. */
export class EditableText {
  /** Only ever changed by `replace`, `undo` and `redo`. */
  value: string;
  mark: number | undefined;
  /** The region shows, and DEL deletes it. */
  isSelecting = false;
  last: Action | undefined;
  /** Line breaks become spaces. */
  readonly isOneLine: boolean;
  /** It must not reach the kill ring. */
  readonly isSecret: boolean;
  #cursor: number;
  readonly #done: Change[][] = [];
  #undone: Change[][] = [];

  constructor(value = "", { cursor = value.length, isOneLine = false, isSecret = false } = {}) {
    this.value = value;
    this.#cursor = cursor;
    this.isOneLine = isOneLine;
    this.isSecret = isSecret;
  }

  get cursor(): number {
    return this.#cursor;
  }

  set cursor(offset: number) {
    this.#cursor = Math.max(0, Math.min(offset, this.value.length));
    this.last = undefined;
  }

  get region(): [start: number, end: number] | undefined {
    const { mark, cursor } = this;
    return mark === undefined ? undefined : [Math.min(mark, cursor), Math.max(mark, cursor)];
  }

  insert(text: string, action: Action = "edit"): void {
    this.replace(this.cursor, this.cursor, text, action);
  }

  /** The cursor ends up after the new text. */
  replace(start: number, end: number, text: string, action: Action = "edit"): void {
    const lines = text.replace(/\r\n?/g, "\n");
    const inserted = this.isOneLine ? lines.replace(/\n+$/, "").replace(/\p{Cc}+/gu, " ") : lines;
    if (start === end && !inserted) return;
    const change = { start, removed: this.value.slice(start, end), inserted, cursor: this.cursor };
    const open = this.#done.at(-1);
    if (action === "type" && this.last === "type" && open && open.length < TYPED_PER_UNDO) open.push(change);
    else this.#done.push([change]);
    this.#undone = [];
    this.#apply(start, end, inserted);
    this.last = action;
  }

  /** Replaces a stretch, touching only what differs. The cursor stays with its text. */
  revise(text: string, from = 0, to = this.value.length, action: Action = "edit"): void {
    const old = this.value.slice(from, to);
    const most = Math.min(old.length, text.length);
    let [head, tail] = [0, 0];
    while (head < most && old[head] === text[head]) head++;
    while (tail < most - head && old[old.length - 1 - tail] === text[text.length - 1 - tail]) tail++;
    const [start, end, cursor, length] = [from + head, to - tail, this.cursor, this.value.length];
    this.replace(start, end, text.slice(head, text.length - tail), action);
    const moved = cursor + this.value.length - length;
    this.#cursor = cursor <= start ? cursor : cursor >= end ? moved : Math.min(cursor, this.#cursor);
  }

  /** Says whether there was anything to undo. */
  undo(): boolean {
    const changes = this.#done.pop();
    if (!changes) return false;
    for (const { start, removed, inserted } of changes.toReversed())
      this.#apply(start, start + inserted.length, removed);
    this.cursor = changes[0].cursor;
    this.#undone.push(changes);
    return true;
  }

  redo(): boolean {
    const changes = this.#undone.pop();
    if (!changes) return false;
    for (const { start, removed, inserted } of changes) this.#apply(start, start + removed.length, inserted);
    this.#done.push(changes);
    return true;
  }

  /** The position this many characters on, as a reader counts them. */
  afterChars(count: number, from = this.cursor): number {
    let at = from;
    for (let left = Math.abs(count); left > 0; left--) {
      if (count > 0) at += clusters(this.value.slice(at, at + CLUSTER_REACH))[0]?.length ?? 0;
      else at -= clusters(this.value.slice(Math.max(0, at - CLUSTER_REACH), at)).at(-1)?.length ?? 0;
    }
    return at;
  }

  afterWords(count: number): number {
    const step = Math.sign(count);
    let at = this.cursor;
    const pass = (isWord: boolean) => {
      for (let next = this.afterChars(step, at); next !== at; next = this.afterChars(step, at)) {
        if (WORD.test(this.value.slice(Math.min(at, next), Math.max(at, next))) !== isWord) return;
        at = next;
      }
    };
    for (let left = Math.abs(count); left > 0; left--) for (const isWord of [false, true]) pass(isWord);
    return at;
  }

  /** At the blank line after or before a paragraph. */
  afterParagraphs(count: number): number {
    return this.#afterEdges(count, count > 0 ? /(?<=\S[ \t]*\n)[ \t]*\n/g : /(?<=\n)[ \t]*\n(?=[ \t]*\S)/g);
  }

  /** At the end of a sentence, or going back at its start. */
  afterSentences(count: number): number {
    return this.#afterEdges(count, count > 0 ? SENTENCE_END : SENTENCE_START);
  }

  lineStart(at = this.cursor): number {
    return at === 0 ? 0 : this.value.lastIndexOf("\n", at - 1) + 1;
  }

  lineEnd(at = this.cursor): number {
    const end = this.value.indexOf("\n", at);
    return end < 0 ? this.value.length : end;
  }

  #afterEdges(count: number, edge: RegExp): number {
    const edges = Array.from(this.value.matchAll(edge), ({ index }) => index);
    if (count > 0) return edges.filter((at) => at > this.cursor)[count - 1] ?? this.value.length;
    return count < 0 ? (edges.filter((at) => at < this.cursor).at(count) ?? 0) : this.cursor;
  }

  #apply(start: number, end: number, text: string): void {
    this.value = this.value.slice(0, start) + text + this.value.slice(end);
    if (this.mark !== undefined && this.mark > start)
      this.mark = Math.max(start, this.mark - (end - start) + text.length);
    this.cursor = start + text.length;
    this.isSelecting = false;
  }
}
