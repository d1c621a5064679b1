import { clip, fit, type Line, lineText, printable, restyle, widthOf, wrap } from "@topi/core";
import type { Frame } from "../terminal/screen.ts";
import type { Buffer } from "./buffer.ts";
import { keyPanel } from "./key-panel.ts";
import type { Continuation } from "./keymaps.ts";
import type { Minibuffer } from "./minibuffer.ts";
import type { Windows } from "./windows.ts";

type Row = Frame["rows"][number];

const MAX_CANDIDATES = 8;
const MAX_MESSAGE_ROWS = 4;

export interface Scene {
  readonly windows: Windows;
  readonly minibuffer: Minibuffer | undefined;
  /** Stays above the bottom line until its cause is mended. */
  readonly notice: string | undefined;
  readonly message: Line | undefined;
  readonly hints: readonly { key: string; label: string }[];
  /** The keys that can follow those typed so far, once the user has hesitated. */
  readonly continuations: readonly Continuation[];
}

/** Lays out the whole screen. Only the lines in sight are built. */
export function composeFrame(scene: Scene, width: number, height: number): Frame {
  const { windows, minibuffer } = scene;
  const bottom = bottomRows(scene, width, height).slice(-Math.max(1, height - 2));
  const placed = windows.place(width, height - bottom.length);
  const rows: Row[] = [];
  for (const { buffer, row, column, width: columns, height } of placed) {
    const selected = buffer === windows.selected;
    const text = textRows(buffer, columns, height, selected ? "cursor" : "cursor-idle");
    text.push({ line: modeLine(buffer), fill: selected ? "mode-line" : "mode-line-idle" });
    for (const [offset, each] of text.entries()) {
      const left = column ? [...rows[row + offset].line, { text: "│", face: "quiet" }] : [];
      rows[row + offset] = columns === width ? each : { line: [...left, ...filled(each, columns)] };
    }
  }
  // The panel covers the windows, so that nothing jumps when it comes and goes.
  const panel = keyPanel(scene.continuations, width, Math.max(1, rows.length - 2)).map((line) => ({ line }));
  if (panel.length)
    rows.splice(-panel.length - 1, Infinity, { line: [{ text: "─".repeat(width), face: "quiet" }] }, ...panel);

  const { buffer, row, column } = placed.find((each) => each.buffer === windows.selected) ?? placed[0];
  const cursor = minibuffer
    ? { row: height - 1, column: widthOf(lineText(minibuffer.modeLine().slice(0, 2))), visible: true }
    : {
        row: row + (buffer.hasCursor ? buffer.point - buffer.top : 0),
        column: column + (buffer.column ?? 0),
        visible: buffer.column !== undefined,
      };
  return { rows: [...rows, ...bottom].slice(-height), cursor };
}

function textRows(buffer: Buffer, width: number, height: number, cursorFace: string): Row[] {
  buffer.fit(width, height);
  const { point, regionStart = point, highlight } = buffer;
  const marksLines = buffer.hasCursor && buffer.column === undefined;
  return Array.from({ length: height }, (_, offset) => {
    const index = buffer.top + offset;
    if (index >= buffer.length) return { line: index ? [] : [{ text: ` ${buffer.placeholder}`, face: "quiet" }] };
    const line = highlight ? restyle(buffer.line(index), highlight, { face: "match" }) : buffer.line(index);
    const isInRegion = marksLines && (index - point) * (index - regionStart) <= 0;
    return { line, fill: isInRegion ? (index === point ? cursorFace : "region") : undefined };
  });
}

/** A row as spans of exactly this width. */
function filled({ line, fill = "" }: Row, width: number): Line {
  let left = width;
  const spans = line.map((span) => {
    const text = clip(printable(span.text), left);
    left -= widthOf(text);
    return { ...span, text, face: `${fill} ${span.face ?? ""}` };
  });
  return [...spans, { text: " ".repeat(left), face: fill }];
}

function modeLine(buffer: Buffer): Line {
  const { top, atEnd, height, length, width } = buffer;
  const position =
    top === 0 ? (atEnd ? "All" : "Top") : atEnd ? "Bot" : `${Math.floor((100 * (top + height)) / length)}%`;
  const [name, ...rest] = buffer.modeLine().map((span) => ({ ...span, text: printable(span.text) }));
  // A long name gives way to what follows it.
  const room = Math.max(width >> 1, width - widthOf(lineText(rest)) - 6);
  const line = [{ ...name, text: ` ${fit(name.text, Math.min(room, widthOf(name.text)))}` }, ...rest];
  const gap = width - widthOf(lineText(line)) - position.length - 1;
  return gap > 0 ? [...line, { text: " ".repeat(gap) + position }] : line;
}

function bottomRows({ minibuffer, notice, message, hints }: Scene, width: number, height: number): Row[] {
  const wrapped = (line: Line) => {
    const safe = line.map((span) => ({ ...span, text: printable(span.text) }));
    return wrap(safe, width)
      .slice(0, MAX_MESSAGE_ROWS)
      .map((each) => ({ line: each }));
  };
  const above = notice ? wrapped([{ text: notice, face: "error" }]) : [];
  if (!minibuffer) return [...above, ...(message ? wrapped(message) : [{ line: hintLine(hints, width) }])];
  const wanted = Math.max(minibuffer.length, minibuffer.question.candidates?.length ?? 0);
  const room = Math.min(MAX_CANDIDATES, height >> 1, wanted);
  return [...above, ...textRows(minibuffer, width, room, "cursor"), { line: minibuffer.modeLine() }];
}

/** The last two hints, for leaving and for help, stay when others must go. */
function hintLine(hints: Scene["hints"], width: number): Line {
  const spans = hints.map(({ key, label }) => [
    { text: ` ${key}`, face: "key" },
    { text: ` ${label} `, face: "quiet" },
  ]);
  while (spans.length > 2 && widthOf(lineText(spans.flat())) > width) spans.splice(-3, 1);
  return spans.flat();
}
