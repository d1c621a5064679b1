import {
  type Article,
  boundsOf,
  type Draft,
  type Group,
  type Line,
  type Outbox,
  prefixOf,
  quoteFace,
  splitDraft,
  valuesOf,
} from "@topi/core";
import type { Settings } from "../../config/settings.ts";
import type { Buffer } from "../../editor/buffer.ts";
import { EditBuffer } from "../../editor/editing/buffer.ts";
import type { Editor } from "../../editor/editor.ts";
import { type Session, settingsOf } from "../session.ts";

/** What a message is written with, and about. */
export interface Writing {
  readonly editor: Editor;
  readonly session: Session;
  readonly outbox: Outbox;
  readonly group?: Group;
  /** Those that it answers, for quoting later. */
  readonly originals?: readonly Article[];
}

/** A draft being written. Each change is stored before it is drawn, so what was seen on the screen is never lost. */
export class MessageBuffer extends EditBuffer {
  override readonly mode = "message";
  override readonly fileName = "message.eml";
  readonly draft: Draft;
  readonly writing: Writing;
  readonly session: Session;
  /** The text as it was last stored, or as it began. */
  #saved: string;
  #isStored: boolean;
  #isFinished = false;
  /** The buffer that it was begun from, or of an article its summary. */
  readonly #origin: Buffer;
  readonly #stopListening: () => void;

  constructor(writing: Writing, draft: Draft, isStored: boolean) {
    super(draft.text);
    this.draft = draft;
    this.writing = writing;
    this.session = writing.session;
    this.fillColumn = this.settings.fillColumn;
    this.#saved = draft.text;
    this.#isStored = isStored;
    const { selected } = writing.editor.windows;
    this.#origin = selected.fallback ?? selected;
    this.#stopListening = writing.editor.quitting.on(() => this.close());
    this.goToNextBlank(0);
  }

  /** Those of the group that it is written from. */
  get settings(): Settings {
    const { session, group } = this.writing;
    return group ? settingsOf(session, group) : session.settings;
  }

  /** Whether the user has put anything into it. */
  get isWorthKeeping(): boolean {
    return this.#isStored || this.content.value !== this.#saved;
  }

  get bodyStart(): number {
    return boundsOf(this.content.value).bodyStart;
  }

  /** Where the line "-- " is, or else the end. */
  get signatureStart(): number {
    const at = this.content.value.lastIndexOf("\n-- \n");
    return at + 1 < this.bodyStart ? this.content.value.length : at + 1;
  }

  /** The name of the field that the cursor is in. */
  get fieldAtCursor(): string | undefined {
    const { value, cursor } = this.content;
    if (cursor >= boundsOf(value).headEnd) return undefined;
    return [...value.slice(0, cursor).matchAll(/^([^\s:]+):/gm)].at(-1)?.[1].toLowerCase();
  }

  field(name: string): string {
    return valuesOf(splitDraft(this.content.value).fields, name).join(", ");
  }

  /** Null removes it. */
  setField(name: string, value: string | null): void {
    const span = this.#findField(name);
    if (span) this.content.revise(value === null ? "" : `${name}: ${value}\n`, ...span);
    else if (value !== null) this.addField(name, value);
  }

  addField(name: string, value: string): void {
    const { headEnd } = boundsOf(this.content.value);
    this.content.revise(`${name}: ${value}\n`, headEnd, headEnd);
  }

  /** To its end, adding it if it is missing. */
  goToField(name: string): void {
    if (!this.#findField(name)) this.addField(name, "");
    this.content.cursor = (this.#findField(name)?.[1] ?? 1) - 1;
  }

  /** To the first thing after an offset that is still to be written: an empty field, or else the text. */
  goToNextBlank(from: number): void {
    const { content, bodyStart, signatureStart } = this;
    const { value } = content;
    const empty = /^[^\s:]+:[ \t]*(?=\n(?![ \t]))/m.exec(value.slice(from, boundsOf(value).headEnd));
    if (empty) content.cursor = from + empty.index + empty[0].length;
    else if (/^\n-+ Forwarded/.test(value.slice(bodyStart))) content.cursor = bodyStart;
    else content.cursor = signatureStart < value.length ? Math.max(bodyStart, signatureStart - 1) : signatureStart;
  }

  save(): void {
    this.draft.text = this.#saved = this.content.value;
    this.draft.save();
    this.#isStored = true;
  }

  /** Closes it, when its draft has been sent, queued or discarded. */
  finish(): void {
    this.#isFinished = true;
    this.leave();
  }

  leave(): void {
    const { windows } = this.writing.editor;
    const wasShown = windows.shows(this);
    windows.kill(this);
    if (wasShown && windows.buffers.includes(this.#origin)) windows.visit(this.#origin);
  }

  override close(): void {
    this.#stopListening();
    if (!this.#isFinished && this.isWorthKeeping) this.#attempt(() => this.save());
    this.#isFinished = true;
  }

  override update(): void {
    super.update();
    if (this.#isFinished || this.content.value === this.#saved) return;
    this.#attempt(() => {
      if (!this.#isStored) return this.save();
      this.draft.text = this.#saved = this.content.value;
      this.draft.save({ quietly: true });
    });
  }

  override modeLine(): Line {
    const to = this.field("newsgroups") || this.field("to");
    const kind = this.field("newsgroups") ? "post" : "mail";
    const security = this.field("security");
    return [
      { text: `*${kind}${to && ` to ${to}`}*`, face: "mode-line-name" },
      { text: `${security && `  ${security}`}${this.#isStored ? "  kept in drafts" : ""}` },
    ];
  }

  protected override get prose(): number {
    return this.bodyStart;
  }

  protected override get fillsAsTyped(): boolean {
    const { autoFill, sendFlowed } = this.settings;
    return autoFill && !sendFlowed;
  }

  protected override facesOf(line: string, start: number): (offset: number) => string | undefined {
    const { headEnd, bodyStart } = boundsOf(this.content.value);
    if (start < headEnd) {
      const name = /^[^\s:]+:/.exec(line)?.[0] ?? "";
      return (offset) =>
        offset < name.length ? "header-name" : /^subject:/i.test(name) ? "header-subject" : undefined;
    }
    const depth = prefixOf(line).split(">").length - 1;
    const face =
      start < bodyStart ? "quiet" : start >= this.signatureStart ? "signature" : depth ? quoteFace(depth) : undefined;
    return () => face;
  }

  /** With its continuation lines and its line end. */
  #findField(name: string): [start: number, end: number] | undefined {
    const { value } = this.content;
    const found = new RegExp(`^${name}:.*\\n(?:[ \\t].*\\n)*`, "im").exec(value.slice(0, boundsOf(value).headEnd));
    return found ? [found.index, found.index + found[0].length] : undefined;
  }

  /** A full disk must not take the screen, and the text on it, down too. */
  #attempt(store: () => void): void {
    try {
      store();
    } catch (error) {
      this.writing.editor.report(error);
    }
  }
}
