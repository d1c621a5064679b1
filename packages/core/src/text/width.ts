import stringWidth from "fast-string-width";

/** Text in which each UTF-16 unit takes one column: Latin, Greek, Cyrillic, punctuation, box drawing. */
const NARROW = /^[ -~\u00a0-\u02ff\u0370-\u0482\u048a-\u052f\u2010-\u2027\u2190-\u21ff\u2500-\u25fc]*$/;
/** The characters of Chinese, Japanese and Korean that stand alone and take two columns. */
const WIDE = /^[\u3041-\u3096\u30a1-\u30ff\u4e00-\u9fff\uac00-\ud7a3]*$/;

// Intl.Segmenter takes time quadratic in the length of a line on Node 20.
const CLUSTER = /\p{RI}\p{RI}|.(?:[\p{M}\p{EMod}\u1160-\u11ff\u200c\u{e0020}-\u{e007f}]|\u200d\p{ExtPict}?)*/gsu;

export function isNarrow(text: string): boolean {
  return NARROW.test(text);
}

/** Splits text into what a reader sees as single characters. */
export function clusters(text: string): string[] {
  return text.match(CLUSTER) ?? [];
}

export function clusterWidth(cluster: string): number {
  if (NARROW.test(cluster)) return cluster.length;
  if (WIDE.test(cluster)) return 2;
  if (/^[\p{M}\p{Cf}]+$/u.test(cluster)) return 0;
  return Math.min(2, stringWidth(cluster.replace(/[\u200c\u200d]$/, "")));
}

/** The columns that printable text takes in a terminal. */
export function widthOf(text: string): number {
  if (NARROW.test(text)) return text.length;
  return WIDE.test(text) ? 2 * text.length : clusters(text).reduce((sum, each) => sum + clusterWidth(each), 0);
}

/** The longest start of `text` that fits in `width` columns. */
export function clip(text: string, width: number): string {
  const room = Math.max(0, width);
  if (NARROW.test(text.slice(0, room + 1))) return text.slice(0, room);
  let used = 0;
  for (const { 0: cluster, index } of text.matchAll(CLUSTER)) {
    used += clusterWidth(cluster);
    if (used > room) return text.slice(0, index);
  }
  return text;
}

/** Pads or cuts `text` to exactly `width` columns. */
export function fit(text: string, width: number): string {
  if (width <= 0) return "";
  const shown = clip(text, width).length < text.length ? `${clip(text, width - 1)}…` : text;
  return shown + " ".repeat(width - widthOf(shown));
}
