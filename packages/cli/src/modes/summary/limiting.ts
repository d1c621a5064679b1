import {
  count,
  findMatching,
  olderThan,
  Ranges,
  referThread,
  scoring,
  TopiError,
  withLetters,
  withoutFollowups,
} from "@topi/core";
import { type Commands, command, family } from "../../editor/mode.ts";
import { readNumber, readPattern } from "../asking.ts";
import type { SummaryBuffer } from "./buffer.ts";
import { readField } from "./process.ts";
import type { SummaryCall } from "./reading.ts";

interface Row {
  readonly keys: string[];
  /** Completes "List only …", "Stop listing …" or "List … too". */
  readonly what: string;
  find(call: SummaryCall): Ranges | Promise<Ranges>;
}

/** With C-u, it finds those that do not match. */
function matching(keys: string[], field: string | undefined, what: string): Row {
  return {
    keys,
    what: `the articles whose ${what} matches a regexp; with C-u, the others`,
    async find(call) {
      const { editor, buffer, prefix, signal } = call;
      const name = field ?? (await readField(call, "Header: "));
      const pattern = await readPattern(
        editor,
        `${prefix === undefined ? "Limit to" : "Exclude"} ${field ? what : name}`,
      );
      const found = await findMatching(buffer.summary, name, pattern, signal);
      return prefix === undefined ? found : buffer.summary.lines.articles.subtract(found);
    },
  };
}

const byMarks = async ({ editor, buffer }: SummaryCall) =>
  withLetters(buffer.summary, await editor.read({ prompt: "Marks, such as !?: " }));
const dormant = ({ buffer }: SummaryCall) => buffer.group.marks.dormant;

const ONLY: Record<string, Row> = {
  subject: matching(["/ /", "/ s"], "subject", "subject"),
  author: matching(["/ a"], "from", "author"),
  recipient: matching(["/ R"], "recipient", "recipient"),
  address: matching(["/ A"], "address", "author or recipient"),
  extra: matching(["/ x"], undefined, "header of your choice"),
  bodies: matching(["/ b"], "body", "body"),
  headers: matching(["/ h"], "head", "head"),
  unread: {
    keys: ["x", "/ u"],
    what: "unread and ticked articles; with C-u, just the unread",
    find: ({ buffer, prefix }) =>
      buffer.summary.visit.unread.union(prefix === undefined ? buffer.group.marks.ticked : Ranges.empty),
  },
  unseen: {
    keys: ["/ ."],
    what: "the articles that no earlier visit listed",
    find: ({ buffer }) => buffer.summary.articles.subtract(Ranges.span(0, buffer.summary.visit.seen)),
  },
  singletons: {
    keys: ["/ S"],
    what: "the articles that are in no thread; with C-u, the others",
    find({ buffer: { summary }, prefix }) {
      const { lines, threads } = summary;
      const isAlone = (index: number) =>
        !threads.depth[index] && !threads.depth[index + 1] && !threads.ghost[index] && !lines.hiddenIn(index);
      const alone = Ranges.of([...threads.rows.keys()].filter(isAlone).map((index) => summary.number(index)));
      return prefix === undefined ? alone : lines.articles.subtract(alone);
    },
  },
  replied: { keys: ["/ r"], what: "the articles that you answered", find: ({ buffer }) => buffer.group.marks.replied },
  marks: { keys: ["/ m"], what: "the articles with certain marks", find: byMarks },
  articles: {
    keys: ["/ n"],
    what: "the marked articles, the region, or the next so many",
    find: ({ buffer, prefix }) => Ranges.of(buffer.takeTargets(prefix)),
  },
  age: {
    keys: ["/ t"],
    what: "the articles older than so many days; with C-u, the younger",
    find: async ({ editor, buffer, isBare }) =>
      olderThan(
        buffer.summary,
        (isBare ? -1 : 1) * (await readNumber(editor, `${isBare ? "Younger" : "Older"} than (days): `)),
      ),
  },
  score: {
    keys: ["/ v"],
    what: "the articles with at least a certain score",
    async find({ editor, buffer, prefix }) {
      const least = await readNumber(editor, "Least score: ", prefix);
      return scoring(buffer.summary, (score) => score >= least);
    },
  },
  "display-predicate": {
    keys: ["/ p"],
    what: "what the group's parameter `display` would enter it with",
    find({ buffer: { group } }) {
      const display = group.parameter("display");
      return display === "all"
        ? group.articles
        : typeof display === "number"
          ? group.articles.last(display)
          : group.unread.union(group.marks.ticked);
    },
  },
};

const EXCLUDED: Record<string, Row> = {
  marks: { keys: ["/ M"], what: "the articles with certain marks", find: byMarks },
  dormant: { keys: ["/ d"], what: "dormant articles", find: dormant },
  "childless-dormant": {
    keys: ["/ c"],
    what: "dormant articles that have no replies",
    find: (call) => withoutFollowups(call.buffer.summary.overview, call.buffer.summary.lines.tree, dormant(call)),
  },
};

const INCLUDED: Record<string, Row> = {
  dormant: { keys: ["/ D"], what: "dormant articles", find: dormant },
  cached: { keys: ["/ *"], what: "persistent articles", find: ({ buffer }) => buffer.group.persistent },
  expunged: {
    keys: ["/ E", "M S", "C-c C-M-s"],
    what: "what is hidden for its score",
    find: ({ buffer }) => buffer.summary.hidden,
  },
  thread: {
    keys: ["/ T"],
    what: "the rest of this thread",
    find: ({ buffer, signal }) => referThread(buffer.summary, buffer.current, signal, 0),
  },
};

function limitTo({ summary }: SummaryBuffer, articles: Ranges): void {
  if (articles.size === 0) throw new TopiError("not-found", "No article would be left");
  summary.limitTo(articles);
}

async function include(
  { buffer, signal }: SummaryCall,
  found: Ranges,
  listed = buffer.summary.lines.articles,
): Promise<void> {
  const { summary, group } = buffer;
  const articles = found.intersect(group.articles);
  if (articles.subtract(listed).size === 0) throw new TopiError("not-found", "There are no more such articles");
  summary.selection.add(articles);
  await buffer.load({}, signal);
  summary.limitTo(listed.union(articles));
}

export const limitingCommands: Commands<SummaryBuffer> = {
  ...family(ONLY, ({ keys, what, find }, name) => ({
    [`summary-limit-to-${name}`]: command(keys, `List only ${what}.`, async (call: SummaryCall) =>
      limitTo(call.buffer, (await find(call)).intersect(call.buffer.summary.lines.articles)),
    ),
  })),
  ...family(EXCLUDED, ({ keys, what, find }, name) => ({
    [`summary-limit-exclude-${name}`]: command(keys, `Stop listing ${what}.`, async (call: SummaryCall) =>
      limitTo(call.buffer, call.buffer.summary.lines.articles.subtract(await find(call))),
    ),
  })),
  ...family(INCLUDED, ({ keys, what, find }, name) => ({
    [`summary-limit-include-${name}`]: command(keys, `List ${what} too.`, async (call: SummaryCall) => {
      const listed = call.buffer.summary.lines.articles;
      await include(call, await find(call), listed);
    }),
  })),
  "summary-pop-limit": command(
    "/ w",
    "Take off the last limit; with C-u, all of them.",
    ({ buffer: { summary }, prefix }) => {
      if (prefix !== undefined) summary.limits.splice(1);
      if (!summary.popLimit()) throw new TopiError("usage", "There is no limit");
    },
  ),
  "summary-limit-mark-excluded-as-read": command(
    "/ C",
    "Mark as read what the limit leaves out.",
    ({ editor, buffer: { summary } }) => {
      const { size } = summary.visit.mark("caughtUp", summary.articles.subtract(summary.lines.articles));
      editor.message(`Marked ${count(size, "article")} as read`);
    },
  ),
  "summary-insert-old-articles": command(
    "/ o",
    "List the read and older articles too; with a count, that many.",
    ({ buffer, prefix, isBare, signal }) => {
      const { selection, limits } = buffer.summary;
      const added = selection.widen(isBare ? undefined : prefix);
      if (limits.length) limits.push(added.union(limits[limits.length - 1]));
      return buffer.load({}, signal);
    },
  ),
  "summary-insert-new-articles": command(
    "/ N",
    "Look for new articles, and list them whatever the limit.",
    async ({ buffer, signal }) => {
      const { summary, group } = buffer;
      const known = summary.limits.at(-1)?.max ?? summary.articles.max ?? 0;
      await group.check({ signal });
      await buffer.load({ also: group.unread.subtract(Ranges.span(0, known)).subtract(summary.hidden) }, signal);
    },
  ),
  "summary-insert-cached-articles": command("Y c", "List the persistent articles too.", ({ buffer, signal }) =>
    buffer.load({ also: buffer.group.persistent }, signal),
  ),
  ...family({ ticked: "Y t", dormant: "Y d" }, (keys, kind) => ({
    [`summary-insert-${kind}-articles`]: command(
      keys,
      `List the ${kind} articles too.`,
      ({ buffer, signal }: SummaryCall) =>
        buffer.load({ also: buffer.group.marks[kind as "ticked" | "dormant"] }, signal),
    ),
  })),
  "summary-prepare": command("Y g", "Arrange the summary afresh, with its threads unfolded.", ({ buffer }) => {
    buffer.summary.folded = Ranges.empty;
    return buffer.summary.arrange();
  }),
};
