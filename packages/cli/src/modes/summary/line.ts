import { authorName, branches, FALSE_ROOT, fit, type Line, printable, type Summary } from "@topi/core";
import { shortDate } from "../formats.ts";

const KEPT_FACES: Record<string, string> = { "!": "ticked", "?": "dormant" };
const DATE_COLUMNS = 11;
/** More than any screen is wide. */
const MAX_SUBJECT = 1000;

/** `shown` is the article that is open. */
export function faceOf(summary: Summary, index: number, shown?: number): string | undefined {
  if (summary.threads.ghost[index]) return "quiet";
  const letter = summary.letter(index);
  return summary.number(index) === shown ? "shown" : letter === " " ? undefined : (KEPT_FACES[letter] ?? "read");
}

/** Both marks, score, date, author or the `name` given, thread tree and subject. */
export function summaryLine(summary: Summary, index: number, width: number, shown?: number, name?: string): Line {
  const header = summary.header(index);
  const ghost = summary.threads.ghost[index];
  const score = ghost ? 0 : Math.round(summary.score(index));
  const subject = !ghost || ghost === FALSE_ROOT ? header.subject.slice(0, MAX_SUBJECT) : "(missing article)";
  const second = ghost ? " " : summary.visit.secondLetter(header.number);
  const hidden = summary.lines.hiddenIn(index);

  const face = faceOf(summary, index, shown);
  const authorColumns = Math.max(8, Math.min(22, Math.floor(width / 4.4)));
  const date = width >= 70 ? `${shortDate(ghost ? null : header.date).padStart(DATE_COLUMNS)}  ` : "";
  const levels = Math.max(2, Math.min(20, Math.floor((width - authorColumns - date.length) / 6)));
  const tree = branches(summary.threads, index, levels);
  return [
    { text: summary.letter(index), face },
    { text: second, face: second === "#" ? "key" : face },
    { text: `${formatScore(score).padStart(5)} `, face: score > 0 ? "high" : "low" },
    { text: date, face: "quiet" },
    { text: `${fit(ghost ? "" : printable(name ?? authorName(header.from)), authorColumns)} `, face: face ?? "author" },
    { text: tree && `${tree} `, face: "quiet" },
    { text: hidden ? `▸${hidden} ` : "", face: summary.isUnread(index) ? "count" : "quiet" },
    { text: printable(subject) || "(no subject)", face: face ?? (score > 0 ? "high" : undefined) },
  ];
}

function formatScore(score: number): string {
  if (score === 0) return "";
  return String(score).length <= 5 ? String(score) : score.toExponential(0).replace("+", "");
}
