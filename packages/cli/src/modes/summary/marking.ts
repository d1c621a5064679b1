import { count, type Direction, type Marking, type Ranges, sameSubject, seekUnread, subthread } from "@topi/core";
import type { Call, Command, Commands } from "../../editor/mode.ts";
import type { SummaryBuffer } from "./buffer.ts";
import { nextUnread } from "./reading.ts";

/** A command that marks as many lines as its count says, and moves past them. */
function marking(marking: Marking, step: Direction, doc: string, keys: string[]): Command<SummaryBuffer> {
  return {
    doc,
    keys,
    run({ buffer, count }) {
      const { summary, length } = buffer;
      const point = summary.indexOf(buffer.current);
      const [start, end] =
        step > 0 ? [point, Math.min(length, point + count)] : [Math.max(0, point - count + 1), point + 1];
      summary.mark(
        marking,
        summary.select(() => true, start, end),
      );
      buffer.move(step * count);
    },
  };
}

function kill(
  { editor, buffer }: Call<SummaryBuffer>,
  find: (summary: SummaryBuffer["summary"], index: number) => Ranges,
): void {
  const { summary, group } = buffer;
  const articles = find(summary, summary.indexOf(buffer.current)).intersect(group.unread);
  summary.mark("killed", articles);
  const next = seekUnread(summary, buffer.point, 1);
  if (next >= 0) buffer.moveTo(next);
  editor.message(`Marked ${count(articles.size, "article")} as read`);
}

export const markingCommands: Commands<SummaryBuffer> = {
  "summary-mark-as-read-forward": marking("read", 1, "Mark as read, and move down.", ["d"]),
  "summary-mark-as-read-backward": marking("read", -1, "Mark as read, and move up.", ["D"]),
  "summary-tick-article-forward": marking("ticked", 1, "Tick, so that it is always listed, and move down.", ["!", "u"]),
  "summary-tick-article-backward": marking("ticked", -1, "Tick, and move up.", ["U"]),
  "summary-mark-as-dormant": marking("dormant", 1, "Mark as dormant: listed only when it has replies.", ["?"]),
  "summary-mark-as-expirable": marking("expirable", 1, "Mark as read and expirable.", ["E"]),
  "summary-mark-as-spam": marking("spam", 1, "Mark as read and as spam.", ["$", "M-d"]),
  "summary-clear-mark-forward": marking("unread", 1, "Make unread, and move down.", ["M-u"]),
  "summary-kill-same-subject": {
    doc: "Mark all articles with this subject as read.",
    keys: ["C-k"],
    run: (call) => kill(call, sameSubject),
  },
  "summary-kill-same-subject-and-select": {
    doc: "Mark all articles with this subject as read, and show the next unread one.",
    keys: ["k"],
    run(call) {
      const { buffer, signal } = call;
      kill(call, sameSubject);
      return buffer.summary.isUnread(buffer.point) ? buffer.select(buffer.point, signal) : nextUnread(call);
    },
  },
  "summary-kill-thread": {
    doc: "Mark this article and all under it as read.",
    keys: ["T k", "C-M-k"],
    run: (call) => kill(call, subthread),
  },
  "summary-catchup-and-exit": {
    doc: "Mark all unread articles as read, and leave the group.",
    keys: ["c"],
    run({ editor, buffer }) {
      const articles = buffer.summary.articles.intersect(buffer.group.unread);
      buffer.summary.mark("caughtUp", articles);
      buffer.leave();
      editor.message(`Marked ${count(articles.size, "article")} in ${buffer.group.name} as read`);
    },
  },
};
