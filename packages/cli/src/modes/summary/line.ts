import { authorName, branches, fit, type Line, printable, type Summary } from "@topi/core";

const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const KEPT_FACES: Record<string, string> = { "!": "ticked", "?": "dormant" };
const DATE_COLUMNS = 11;
/** More than any screen is wide. */
const MAX_SUBJECT = 1000;

/** Mark, replied, score, date, author, thread tree and subject. `shown` is the article that is open. */
export function summaryLine(summary: Summary, index: number, width: number, shown?: number): Line {
  const header = summary.header(index);
  const letter = summary.letter(index);
  const score = Math.round(summary.score(index));
  const subject = header.subject.slice(0, MAX_SUBJECT);

  const face = header.number === shown ? "shown" : letter === " " ? undefined : (KEPT_FACES[letter] ?? "read");
  const authorColumns = Math.max(8, Math.min(22, Math.floor(width / 4.4)));
  const date = width >= 70 ? `${formatDate(header.date).padStart(DATE_COLUMNS)}  ` : "";
  const levels = Math.max(2, Math.min(20, Math.floor((width - authorColumns - date.length) / 6)));
  const tree = branches(summary.threads, index, levels);
  return [
    { text: letter + (summary.group.marks.replied.has(header.number) ? "A" : " "), face },
    { text: `${formatScore(score).padStart(5)} `, face: score > 0 ? "high" : "low" },
    { text: date, face: "quiet" },
    { text: `${fit(printable(authorName(header.from)), authorColumns)} `, face: face ?? "author" },
    { text: tree && `${tree} `, face: "quiet" },
    { text: printable(subject) || "(no subject)", face: face ?? (score > 0 ? "high" : undefined) },
  ];
}

function formatScore(score: number): string {
  if (score === 0) return "";
  return String(score).length <= 5 ? String(score) : score.toExponential(0).replace("+", "");
}

/** The time for today, the day for this year, and otherwise the year too. */
function formatDate(date: Date | null, now = new Date()): string {
  if (!date) return "";
  const day = `${date.getDate()} ${MONTHS[date.getMonth()]}`;
  const time = `${String(date.getHours()).padStart(2, "0")}:${String(date.getMinutes()).padStart(2, "0")}`;
  if (date.getFullYear() !== now.getFullYear()) return `${day} ${date.getFullYear()}`;
  return date.toDateString() === now.toDateString() ? time : `${day}     `;
}
