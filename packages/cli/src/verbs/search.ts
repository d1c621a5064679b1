import { count, fit, type Group, isKind, lineText, messageOf, type Reader, TopiError, widthOf } from "@topi/core";
import { summaryLine } from "../modes/summary/line.ts";
import { numberFlag } from "./arguments.ts";
import { complain } from "./output.ts";
import { JSON_FLAG, type Verb } from "./verb.ts";

const WIDTH = 100;
/** Between lines of progress, where they cannot overwrite each other. */
const LOG_MS = 5000;

export const search: Verb = {
  operands: ["QUERY", "[SOURCE...]"],
  doc: "Print the articles that a query finds, threaded.",
  flags: { limit: { value: "N", doc: "Print only the first N lines." }, json: JSON_FLAG },

  async run({ operands: [query, ...sources], flags, out, reader: open }) {
    const limit = numberFlag({ flags }, "limit", 0) ?? Infinity;
    const reader = await open();
    await showProgress(reader);
    const groups = await groupsOf(reader, sources).catch((cause) => {
      if (!isKind(cause, "not-found")) throw cause;
      const hint = `The words after the first name groups. Put a query of several words in quotes.`;
      throw new TopiError("not-found", messageOf(cause), { hint, cause });
    });
    const { group, notes, origins } = await reader.search(query, { groups });
    for (const note of notes) complain(new Error(note));
    if (group.error && notes.length === 0) complain(group.error);
    const summary = await (await reader.searching()).summaryOf(group);
    const labelOf = (origin?: { group: Group; number: number }) => `${origin?.group.name} ${origin?.number}`;
    const width = [...origins.values()].reduce((most, origin) => Math.max(most, widthOf(labelOf(origin))), 0);
    for (let index = 0; index < Math.min(limit, summary.length); index++) {
      const origin = origins.get(summary.number(index));
      if (flags.json) await out.json({ ...summary.line(index), number: origin?.number, group: origin?.group.name });
      else await out.line(`${fit(labelOf(origin), width)} ${lineText(summaryLine(summary, index, WIDTH))}`);
    }
  },
};

export const index: Verb = {
  operands: ["[SOURCE...]"],
  doc: "Build the search index, or bring it up to date.",
  flags: { json: JSON_FLAG },

  async run({ operands, flags, out, reader: open }) {
    const reader = await open();
    await showProgress(reader);
    const { indexed, failed } = await (await reader.searching()).index({ groups: await groupsOf(reader, operands) });
    for (const group of failed) complain(group.error, group.name);
    await (flags.json ? out.json({ indexed }) : out.line(`Indexed ${count(indexed, "article")}`));
    return failed.length ? 1 : 0;
  },
};

/** A server stands for all its folders, or for its subscribed newsgroups. */
async function groupsOf(reader: Reader, sources: readonly string[]): Promise<Group[] | undefined> {
  const groups = sources.map(async (source) => {
    const { server, group } = reader.locate(source);
    if (group !== undefined) return [await reader.group(source)];
    if (server.link.method.mail) return server.list();
    if (server.defaultGroup !== undefined) return [await reader.group(source)];
    return reader.groups().filter(({ link }) => link === server.link);
  });
  return sources.length ? (await Promise.all(groups)).flat() : undefined;
}

async function showProgress(reader: Reader): Promise<void> {
  const { stderr } = process;
  let loggedAt = Date.now();
  (await reader.searching()).indexer.progress.on(({ done, total }) => {
    const text = done < total ? `Indexing: ${done} of ${total}` : "";
    if (stderr.isTTY) stderr.write(`\r\x1b[K${text}`);
    else if (text && Date.now() - loggedAt > LOG_MS) {
      loggedAt = Date.now();
      stderr.write(`${text}\n`);
    }
  });
}
