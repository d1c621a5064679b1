import { fillLine, fillParagraph, type Line, type Span } from "@topi/core";
import { Buffer } from "../buffer.ts";
import { cellsOf, type Row, RowLayout, rowAt } from "./rows.ts";
import { EditableText } from "./text.ts";

/** Text to be edited. Long lines are wrapped on the screen, and `point` and `column` follow the text's cursor. */
export class EditBuffer extends Buffer {
  readonly mode: string = "edit";
  readonly content: EditableText;
  fillColumn = 72;
  /** For an external editor, which chooses its mode by it. */
  readonly fileName: string = "text.txt";
  readonly #title: string;
  readonly #layout = new RowLayout();
  /** The column that moving up and down keeps to, while the cursor is where that left it. */
  #goal: { cursor: number; column: number } | undefined;

  constructor(text: string, title = "") {
    super();
    this.content = new EditableText(text, { cursor: 0 });
    this.#title = title;
    this.column = 0;
  }

  get length(): number {
    return this.#rows.length;
  }

  modeLine(): Line {
    return [{ text: this.#title, face: "mode-line-name" }];
  }

  line(index: number): Line {
    const { value, region, isSelecting } = this.content;
    const row = this.#rows[index];
    const faceAt = this.facesOf(value.slice(row.lineStart, this.content.lineEnd(row.start)), row.lineStart);
    const spans: Span[] = [];
    for (const { offset, shown } of cellsOf(value, row).slice(0, -1)) {
      const isSelected = isSelecting && region && offset >= region[0] && offset < region[1];
      const face = [faceAt(offset - row.lineStart), isSelected && "region"].filter(Boolean).join(" ") || undefined;
      const last = spans.at(-1);
      if (last && last.face === face) spans[spans.length - 1] = { face, text: last.text + shown };
      else spans.push({ face, text: shown });
    }
    return spans;
  }

  override searchText(index: number): string {
    const { start, end } = this.#rows[index];
    return this.content.value.slice(start, end);
  }

  override insert(text: string): void {
    this.content.insert(text, [...text].length === 1 ? "type" : "edit");
    if (text === " " && this.fillsAsTyped) this.#autoFill();
  }

  breakLine(times: number): void {
    const { content } = this;
    if (this.fillsAsTyped && content.last === "type") this.#autoFill();
    content.insert("\n".repeat(times));
  }

  override update(): void {
    const { value, cursor } = this.content;
    this.point = rowAt(this.#rows, cursor);
    this.column = cellsOf(value, this.#rows[this.point]).find(({ offset }) => offset >= cursor)?.column ?? 0;
  }

  override fit(width: number, height: number): void {
    this.width = width;
    super.fit(width, height);
  }

  override moveTo(index: number): void {
    this.update();
    if (index === this.point) return;
    const { content } = this;
    const column = this.#goal?.cursor === content.cursor ? this.#goal.column : (this.column ?? 0);
    this.click(Math.max(0, Math.min(index, this.length - 1)), column);
    this.#goal = { cursor: content.cursor, column };
  }

  override click(line: number, column: number): void {
    const row = this.#rows[line];
    const cells = cellsOf(this.content.value, row);
    // The place after a wrapped row is the start of the next.
    if (this.#rows[line + 1]?.start === row.end) cells.pop();
    this.content.cursor = cells.findLast((cell) => cell.column <= column)?.offset ?? row.start;
    this.update();
  }

  override reveal(index: number): void {
    const match = this.highlight?.exec(this.searchText(index));
    if (match) this.content.cursor = this.#rows[index].start + match.index + match[0].length;
    else this.moveTo(index);
    this.update();
  }

  /** Fills the paragraph at the cursor, or each that the region touches. */
  fill(): void {
    const { content, prose } = this;
    const [from, to] = (content.isSelecting && content.region) || [content.cursor, content.cursor];
    if (to < prose) return;
    const lineAt = (offset: number) => content.value.slice(prose, Math.max(prose, offset)).split("\n").length - 1;
    const lines = content.value.slice(prose).split("\n");
    for (let index = lineAt(to), first = lineAt(from); index >= first; ) {
      const filled = fillParagraph(lines, index, this.fillColumn);
      lines.splice(filled.start, filled.end - filled.start, ...filled.lines);
      index = filled.start - 1;
    }
    // Filling moves only spaces and quote marks, so the cursor is found again by counting the rest.
    const before = content.value.slice(0, content.cursor);
    const kept = before.replace(/[\s>]/g, "").length;
    const old = content.value;
    content.revise(lines.join("\n"), prose);
    content.isSelecting = false;
    if (content.value === old || content.value.startsWith(before)) return;
    const marks = [...content.value.matchAll(/[^\s>]/g)];
    content.cursor =
      /[\s>]$/.test(before) && /^[^\s>]/.test(old.slice(before.length))
        ? marks[kept].index
        : (marks[kept - 1]?.index ?? -1) + 1;
  }

  /** Where the text that may be filled begins. */
  protected get prose(): number {
    return 0;
  }

  protected get fillsAsTyped(): boolean {
    return false;
  }

  /** Gives the face at each offset in a line, which begins at `_start` in the text. */
  protected facesOf(_line: string, _start: number): (offset: number) => string | undefined {
    return () => undefined;
  }

  get #rows(): readonly Row[] {
    return this.#layout.of(this.content.value, this.width);
  }

  #autoFill(): void {
    const { content } = this;
    const start = content.lineStart();
    const [, words, spaces] = /^(.*[^ ])( *)$/s.exec(content.value.slice(start, content.cursor)) ?? [];
    const lines = start >= this.prose && words ? fillLine(words, this.fillColumn) : [];
    if (lines.length > 1) content.revise(lines.join("\n") + spaces, start, content.cursor, "type");
  }
}
