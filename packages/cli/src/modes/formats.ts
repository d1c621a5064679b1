import {
  authorName,
  baseSubject,
  branches,
  compileFormat,
  type Group,
  holds,
  LEVELS,
  type Line,
  type OutlineEntry,
  printable,
  Ranges,
  type Reader,
  type Specs,
  type Summary,
  subthreadEnd,
} from "@topi/core";
import type { Additions } from "../config/extension.ts";
import type { Settings } from "../config/settings.ts";

export type GroupAt = { readonly group: Group; readonly depth: number; readonly isMarked: boolean };
export type TopicAt = Extract<OutlineEntry, { topic: unknown }>;
export type ArticleAt = { readonly reader: Reader; readonly summary: Summary; readonly index: number };

const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const two = (number: number) => String(number).padStart(2, "0");

/** The time for today, the day for this year, and otherwise the year too. */
export function shortDate(date: Date | null, now = new Date()): string {
  if (!date) return "";
  const day = `${date.getDate()} ${MONTHS[date.getMonth()]}`;
  if (date.getFullYear() !== now.getFullYear()) return `${day} ${date.getFullYear()}`;
  return date.toDateString() === now.toDateString()
    ? `${two(date.getHours())}:${two(date.getMinutes())}`
    : `${day}     `;
}

export function statusOf({ level }: Group): string {
  return level <= LEVELS.subscribed ? " " : level <= LEVELS.living ? "U" : level === LEVELS.zombie ? "Z" : "K";
}

const marked = ({ marks, articles }: Group, kind: "ticked" | "dormant") => marks[kind].intersect(articles).size;

const GROUP: Specs<GroupAt> = {
  M: ({ group }) => (group.unread.size === 0 && holds(group, "ticked") ? "*" : " "),
  S: ({ group }) => statusOf(group),
  L: ({ group }) => group.level,
  N: ({ group }) => group.unread.size + marked(group, "ticked") + marked(group, "dormant"),
  I: ({ group }) => marked(group, "dormant"),
  T: ({ group }) => marked(group, "ticked"),
  i: ({ group }) => marked(group, "ticked") + marked(group, "dormant"),
  R: ({ group }) => group.marks.read.intersect(group.articles).size,
  U: ({ group }) => group.articles.subtract(Ranges.span(0, group.seen)).size,
  t: ({ group }) => group.articles.size,
  y: ({ group }) => ({ text: String(group.unread.size), face: group.unread.size ? "count" : "quiet" }),
  g: ({ group }) => group.name,
  G: ({ group }) => group.shortName,
  c: ({ group }) => group.shortName.replace(/([^.])[^.]*\./g, "$1."),
  C: ({ group }) => String(group.parameter("comment") ?? group.name),
  D: ({ group }) => ({ text: group.description, face: "quiet" }),
  s: ({ group }) => group.link.method.address.replace(/:.*/s, ""),
  n: ({ group }) => group.server,
  m: ({ group }) => (group.link.method.mail && group.unread.size > 0 ? "%" : " "),
  p: ({ isMarked }) => (isMarked ? "#" : " "),
  P: ({ depth }) => "  ".repeat(depth),
  B: ({ group }) => (group.error ? "!" : " "),
};

const TOPIC: Specs<TopicAt> = {
  i: ({ depth }) => "  ".repeat(depth),
  n: ({ topic }) => ({ text: topic.name, face: "heading" }),
  v: ({ topic }) => (topic.folded ? "..." : ""),
  l: ({ depth }) => depth + 1,
  g: ({ topic, groups }) => groups.filter((group) => group.topic === topic.name).length,
  G: ({ groups }) => groups.length,
  a: ({ topic, groups }) =>
    groups.reduce((sum, group) => sum + (group.topic === topic.name ? group.unread.size : 0), 0),
  A: ({ unread }) => unread,
};

const header = ({ summary, index }: ArticleAt) => summary.header(index);
const depth = ({ summary, index }: ArticleAt) => Math.min(summary.threads.depth[index], 50);
const under = ({ summary, index }: ArticleAt) => summary.lines.subthread(index);
const ofDate = (format: (date: Date) => string) => (at: ArticleAt) => {
  const { date } = header(at);
  return date ? format(date) : "";
};

/** The author's name, or on the user's own mail the recipient's. */
export function correspondent(at: ArticleAt): string {
  const recipient = at.reader.recipientOfOwn(header(at));
  return recipient ? `→ ${recipient}` : authorName(header(at).from);
}

const SUMMARY: Specs<ArticleAt> = {
  N: (at) => header(at).number,
  S: (at) => header(at).subject,
  s(at) {
    const above = at.summary.threads.parent[at.index];
    const { subject } = header(at);
    return above >= 0 && baseSubject(at.summary.header(above).subject) === baseSubject(subject) ? "" : subject;
  },
  F: (at) => header(at).from,
  n: (at) => authorName(header(at).from),
  a: (at) => authorName(header(at).from),
  f: correspondent,
  A: (at) => /[^\s<]+@[^\s>]+/.exec(header(at).from)?.[0] ?? "",
  L: (at) => header(at).lines,
  c: (at) => header(at).chars,
  k(at) {
    const { chars } = header(at);
    const [size, unit] = chars < 1 << 20 ? [chars / 1024, "k"] : [chars / 2 ** 20, "M"];
    return size.toFixed(size < 10 ? 1 : 0) + unit;
  },
  I: (at) => "    ".repeat(depth(at)),
  B: ({ summary, index }) => ({ text: branches(summary.threads, index, 20), face: "quiet" }),
  T: (at) => (depth(at) ? " ".repeat(200) : ""),
  "[": ({ summary, index }) => (summary.threads.adopted[index] ? "<" : "["),
  "]": ({ summary, index }) => (summary.threads.adopted[index] ? ">" : "]"),
  ">": (at) => " ".repeat(depth(at)),
  "<": (at) => " ".repeat(Math.max(0, 20 - depth(at))),
  l: (at) => depth(at),
  U: ({ summary, index }) => summary.letter(index),
  R: ({ summary, index }) => summary.visit.secondLetter(summary.number(index)),
  i: ({ summary, index }) => summary.score(index),
  z: ({ summary, index }) => ["-", " ", "+"][Math.sign(summary.score(index)) + 1],
  V: (at) => under(at).reduce((sum, number) => sum + at.summary.scoreOfRow(at.summary.overview.rowOf(number) ?? 0), 0),
  t: (at) => under(at).length,
  e: ({ summary, index }) =>
    subthreadEnd(summary.threads, index) > index + 1 || summary.lines.hiddenIn(index) ? "=" : " ",
  x: (at) => header(at).xref,
  M: (at) => header(at).messageId,
  r: (at) => header(at).references.join(" "),
  D: ofDate((date) => date.toUTCString()),
  d: ofDate((date) => `${two(date.getDate())}-${MONTHS[date.getMonth()]}`),
  o: ofDate((date) =>
    new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toISOString().replace(/[-:]|\..*/g, ""),
  ),
  "user-date": (at) => shortDate(header(at).date).trim(),
};

type Formats = NonNullable<Additions["formats"]>;
/** Undefined stands for Topi's own line. */
export type Formatter<At> = (at: At) => Line | undefined;

/** `shown` gives what a user's function sees. A format that means nothing throws. */
function formatter<At, Shown>(
  format: string | ((shown: Shown) => string | Line),
  specs: Specs<At>,
  shown: (at: At) => Shown,
  user: Readonly<Record<string, (shown: Shown) => string | number>> = {},
): Formatter<At> {
  if (typeof format === "string") {
    const own = Object.entries(user).map(([name, spec]) => [name, (at: At) => String(spec(shown(at)) ?? "")]);
    return format ? compileFormat(format, specs, Object.fromEntries(own)) : () => undefined;
  }
  return (at) => {
    const line = format(shown(at));
    return typeof line === "string" ? [{ text: printable(line) }] : line;
  };
}

export const FORMATTERS = {
  groupLineFormat: ({ groupLineFormat }: Settings, { group }: Formats) =>
    formatter(groupLineFormat, GROUP, (at) => at.group, group),
  topicLineFormat: ({ topicLineFormat }: Settings, { topic }: Formats) =>
    formatter(topicLineFormat, TOPIC, (at) => at.topic, topic),
  summaryLineFormat: ({ summaryLineFormat }: Settings, { summary }: Formats) =>
    formatter(summaryLineFormat, SUMMARY, (at) => at.summary.line(at.index), summary),
};
