import { count, type Direction, type Marking, Ranges, sameSubject, scoring, seekUnread, TopiError } from "@topi/core";
import { type Command, type Commands, command, family } from "../../editor/mode.ts";
import type { SummaryBuffer } from "./buffer.ts";
import { articleAtPoint, nextUnread, type SummaryCall } from "./reading.ts";

/** Marks what the process/prefix convention picks. After a count or one line, the cursor goes on by `step`. */
function markTargets({ buffer, prefix }: SummaryCall, marking: Marking, step: Direction | 0, toUnread = false): void {
  const { summary } = buffer;
  const isHere = prefix !== undefined || (buffer.regionStart === undefined && summary.visit.process.size === 0);
  const lines = (prefix ?? 1) * (step || 1);
  summary.visit.mark(marking, Ranges.of(buffer.takeTargets(isHere ? lines : undefined)));
  if (!isHere || !step) return;
  const unread = toUnread ? seekUnread(summary, buffer.point, step) : -1;
  buffer.moveTo(unread < 0 ? buffer.point + lines : unread);
}

function marking(keys: string[], doc: string, how: Marking, step: Direction): Command<SummaryBuffer> {
  return command(keys, doc, (call) => markTargets(call, how, step));
}

/** A command that marks the articles that `find` gives, and says how many. */
function markingAll(
  keys: string[],
  doc: string,
  how: Marking,
  find: (call: SummaryCall) => Ranges | Promise<Ranges>,
): Command<SummaryBuffer> {
  return command(keys, doc, async (call) => report(call, how, await find(call)));
}

function report({ editor, buffer }: SummaryCall, how: Marking, articles: Ranges): void {
  const { size } = buffer.summary.visit.mark(how, articles);
  editor.message(`Marked ${count(size, "article")} as ${how === "killed" || how === "caughtUp" ? "read" : how}`);
}

/** With C-u it makes them unread instead, and with a negative count ticks them. */
export function kill(call: SummaryCall, articles: Ranges): void {
  const { buffer, prefix } = call;
  report(call, prefix === undefined ? "killed" : prefix < 0 ? "ticked" : "unread", articles);
  const next = seekUnread(buffer.summary, buffer.point, 1);
  if (next >= 0) buffer.moveTo(next);
}

/** `all` takes ticked and dormant articles too. */
export function catchUp(
  { summary }: SummaryBuffer,
  all: boolean,
  among = summary.limits.at(-1) ?? summary.articles,
): number {
  const { ticked, dormant } = summary.group.marks;
  const kept = all ? summary.visit.mark("read", among.intersect(ticked.union(dormant))) : Ranges.empty;
  return kept.size + summary.visit.mark("caughtUp", among).size;
}

function catchingUp(
  keys: string,
  doc: string,
  all: boolean,
  lines?: (buffer: SummaryBuffer) => [number, number],
): Command<SummaryBuffer> {
  return command(keys, doc, ({ editor, buffer, prefix }) => {
    const among = lines && Ranges.of(buffer.summary.lines.numbers(...lines(buffer)));
    editor.message(`Marked ${count(catchUp(buffer, all || prefix !== undefined, among), "article")} as read`);
  });
}

export function regionOf(buffer: SummaryBuffer): Ranges {
  const region = buffer.takeRegion();
  if (!region) throw new TopiError("usage", "There is no region", { hint: "C-SPC starts one." });
  return Ranges.of(buffer.summary.lines.numbers(...region));
}

const above = ({ buffer, prefix = 0 }: SummaryCall) => scoring(buffer.summary, (score) => score > prefix);

const GENERIC = { ticked: "!", read: "d", unread: "u", dormant: "?", expirable: "e" } as const;
const MOVES: Record<string, { key?: string; step: Direction | 0; toUnread?: boolean; where: string }> = {
  "": { step: 0, where: "stay" },
  "-next": { key: "n", step: 1, where: "move down" },
  "-next-unread": { key: "N", step: 1, toUnread: true, where: "move to the next unread line" },
  "-prev": { key: "p", step: -1, where: "move up" },
  "-prev-unread": { key: "P", step: -1, toUnread: true, where: "move to the previous unread line" },
};

export const markingCommands: Commands<SummaryBuffer> = {
  "summary-mark-as-read-forward": marking(["d", "M d", "M r"], "Mark as read, and move down.", "read", 1),
  "summary-mark-as-read-backward": marking(["D"], "Mark as read, and move up.", "read", -1),
  "summary-tick-article-forward": marking(
    ["!", "u", "M !", "M t"],
    "Tick, so that it is always listed, and move down.",
    "ticked",
    1,
  ),
  "summary-tick-article-backward": marking(["U"], "Tick, and move up.", "ticked", -1),
  "summary-mark-as-dormant": marking(["?", "M ?"], "Mark as dormant: listed only when it has replies.", "dormant", 1),
  "summary-mark-as-expirable": marking(["E", "M e", "M x"], "Mark as read and expirable.", "expirable", 1),
  "summary-mark-as-spam": marking(["$", "M-d"], "Mark as read and as spam.", "spam", 1),
  "summary-clear-mark-forward": marking(["M-u", "M c", "M SPC"], "Make unread, and move down.", "unread", 1),
  "summary-clear-mark-backward": marking(["M-U"], "Make unread, and move up.", "unread", -1),
  ...family(GENERIC, (letter, how) =>
    family(MOVES, ({ key = letter, step, toUnread, where }, suffix) => ({
      [`summary-put-mark-as-${how}${suffix}`]: command(
        `M M ${letter} ${key}`,
        `Mark as ${how}, and ${where}.`,
        (call: SummaryCall) => markTargets(call, how as keyof typeof GENERIC, step, toUnread),
      ),
    })),
  ),

  "summary-kill-same-subject": command(
    ["C-k", "M K"],
    "Mark all articles with this subject as read; with C-u, as unread.",
    (call) => kill(call, sameSubject(call.buffer.summary, call.buffer.here)),
  ),
  "summary-kill-same-subject-and-select": command(
    ["k", "M k"],
    "Mark all articles with this subject as read, and show the next unread one.",
    (call) => {
      const { buffer, signal } = call;
      kill(call, sameSubject(buffer.summary, buffer.here));
      return buffer.summary.isUnread(buffer.point) ? buffer.select(buffer.point, signal) : nextUnread(call);
    },
  ),
  "summary-mark-region-as-read": markingAll(
    ["C-w"],
    "Mark the unread articles in the region as read.",
    "killed",
    ({ buffer }) => regionOf(buffer),
  ),
  "summary-catchup": catchingUp(
    "M C",
    "Mark all unread articles as read; under a limit, those that are listed.",
    false,
  ),
  "summary-catchup-all": catchingUp("M C-c", "Mark all articles as read, ticked and dormant ones too.", true),
  "summary-catchup-to-here": catchingUp("M H", "Mark the articles above this one as read.", false, ({ here }) => [
    0,
    here,
  ]),
  "summary-catchup-from-here": catchingUp(
    "M h",
    "Mark this article and those below it as read.",
    false,
    ({ here, length }) => [here, length],
  ),
  "summary-kill-below": markingAll(
    ["M V k"],
    "Mark as read what scores below 0, or below the count.",
    "killed",
    ({ buffer, prefix = 0 }) => scoring(buffer.summary, (score) => score < prefix),
  ),
  "summary-tick-above": markingAll(["M V u"], "Tick what scores above 0, or above the count.", "ticked", above),
  "summary-clear-above": markingAll(["M V c"], "Make unread what scores above 0, or above the count.", "unread", above),
  "summary-mark-above": command("M V m", "Give a mark to what scores above 0, or above the count.", async (call) => {
    const marks = Object.fromEntries(Object.entries(GENERIC).map(([how, letter]) => [letter, how as Marking]));
    report(call, marks[(await call.editor.choose("Mark as:", marks)).toLowerCase()], above(call));
  }),

  "summary-set-bookmark": command("M b", "Open this article at its present place from now on.", async (call) => {
    call.buffer.group.setBookmark(call.buffer.current, (await articleAtPoint(call)).top);
    call.editor.message("Bookmark set");
  }),
  "summary-remove-bookmark": command("M B", "Remove the article's bookmark.", ({ buffer: { group, current } }) => {
    if (group.bookmark(current) === undefined) throw new TopiError("not-found", "This article has no bookmark");
    group.setBookmark(current, undefined);
  }),
  "cache-enter-article": command(
    "*",
    "Keep the article for good, even after its server drops it.",
    ({ buffer, prefix, signal }) => buffer.group.keep(buffer.takeTargets(prefix), { signal }),
  ),
  "cache-remove-article": command("M-*", "Keep the article no longer than its server does.", ({ buffer, prefix }) =>
    buffer.group.release(buffer.takeTargets(prefix)),
  ),
};
