import { count, type Group, type Reader, type Results } from "@topi/core";
import type { Editor } from "../../editor/editor.ts";
import { type Call, command, type Mode } from "../../editor/mode.ts";
import { readText } from "../asking.ts";
import type { GroupBuffer } from "../group/buffer.ts";
import { type Origin, SummaryBuffer } from "../summary/buffer.ts";

const PROMPT = "Search: ";

/** Undefined for all subscribed groups. */
function scopeOf({ buffer, prefix, isBare }: Call<GroupBuffer>): Group[] | undefined {
  if (prefix === undefined && buffer.marked.size === 0) return undefined;
  return buffer.takeTargets(isBare ? undefined : prefix);
}

async function show({ editor, signal }: Call, origin: Origin, { group, notes }: Results) {
  const { size } = group.articles;
  const mayGrow = (await origin.session.reader.searching()).indexer.isBusy;
  const buffer = size || mayGrow ? await SummaryBuffer.enter(editor, origin, group, "all", signal) : undefined;
  editor.message(
    [size ? `Found ${count(size, "article")}` : `Nothing found${mayGrow ? " yet" : ""}`, ...notes].join(". "),
  );
  return buffer;
}

const groupMode: Mode<GroupBuffer> = {
  name: "group",
  commands: {
    "group-read-ephemeral-search-group": command(
      "G G",
      "Search the marked groups, or else all subscribed ones. With C-u, this group or topic.",
      async (call) => {
        const { editor, buffer, signal, argument } = call;
        const { session } = buffer;
        const groups = scopeOf(call);
        const search = await following(session.reader);
        const done = new AbortController();
        editor.background(() => search.warm(done.signal));
        try {
          const query = argument ?? (await readText(editor, PROMPT));
          await show(call, { session }, await search.open(query, { groups, signal }));
        } finally {
          done.abort();
        }
      },
    ),
    "group-make-search-group": command("G g", "Save a search as a group that stays current.", async (call) => {
      const { editor, buffer, signal } = call;
      const groups = scopeOf(call);
      const query = await readText(editor, PROMPT);
      const search = await following(buffer.session.reader);
      search.validate(query);
      buffer.goTo(await search.save(await readText(editor, "Name of the group: "), query, { groups, signal }));
    }),
  },
};

const summaryMode: Mode<SummaryBuffer> = {
  name: "summary",
  commands: {
    "summary-gather-thread": command(
      "A G",
      "Enter this article's whole thread, gathered from every group and from sent mail.",
      async (call) => {
        const { session, group, current, summary, here } = call.buffer;
        const { messageId } = summary.header(here);
        const search = await following(session.reader);
        const entered = await show(call, { session }, await search.thread(group, current, call.signal));
        const number = entered?.summary.findId(messageId);
        if (entered && number !== undefined) entered.moveTo(entered.summary.indexOf(number));
      },
    ),
  },
};

export const SEARCH_MODES = [groupMode, summaryMode] as Mode[];

async function following(reader: Reader) {
  const search = await reader.searching();
  search.follow();
  return search;
}

/** Keeps the index current behind the keys. Nothing is indexed for someone who has never searched. */
export async function indexInBackground(editor: Editor, reader: Reader): Promise<void> {
  const search = await reader.searching();
  search.indexer.progress.on(({ done, total }) => {
    const text = `Indexing: ${Math.floor((100 * done) / total)}% of ${count(total, "article")}`;
    editor.activity = done < total ? [{ text }] : undefined;
    editor.redisplay();
  });
  search.isWatched = true;
  if (search.indexer.exists) search.follow();
}
