import type { HeaderBatch, Ranges } from "@topi/core";
import { inGroup } from "./groups.ts";
import { linesOf, type Reply } from "./replies.ts";
import type { Session } from "./session.ts";

/** A small first window puts something on the screen soon. */
const FIRST_WINDOW = 1000;
const WINDOW = 10_000;
const HEAD_WINDOW = 200;
/** Fetching this many unwanted lines is cheaper than another command. */
const GAP = 100;
const NOV_FIELDS = ["Subject", "From", "Date", "Message-ID", "References", "Bytes", "Lines", "Xref"];

interface Way {
  commands(articles: Ranges): string[];
  batch(replies: Reply[], articles: Ranges): HeaderBatch;
}

const overview = (verb: string): Way => ({
  commands: (articles) => spans(articles).map((span) => `${verb} ${span}`),
  batch: (replies) => ({ nov: replies.length === 1 ? replies[0].block : Buffer.concat(replies.map((r) => r.block)) }),
});

const byField: Way = {
  commands: (articles) => spans(articles).flatMap((span) => NOV_FIELDS.map((field) => `XHDR ${field} ${span}`)),
  batch(replies) {
    const rows = new Map<string, string[]>();
    for (const [i, reply] of replies.entries()) {
      const slot = i % NOV_FIELDS.length;
      for (const line of linesOf(reply, "latin1")) {
        const [, number = "", value = ""] = /^(\d+) ?(.*)/s.exec(line.replaceAll("\t", " ")) ?? [];
        const row = rows.get(number) ?? NOV_FIELDS.map(() => "");
        if (value !== "(none)") row[slot] = NOV_FIELDS[slot] === "Xref" ? `Xref: ${value}` : value;
        rows.set(number, row);
      }
    }
    return {
      nov: Buffer.from(Array.from(rows, ([number, row]) => `${number}\t${row.join("\t")}\n`).join(""), "latin1"),
    };
  },
};

const byHead: Way = {
  commands: (articles) => Array.from(articles, (number) => `HEAD ${number}`),
  batch: (replies, articles) =>
    [...articles].flatMap((number, i) =>
      replies[i].code === 221 ? [{ number, bytes: replies[i].block, size: 0 }] : [],
    ),
};

/** Best first. */
const WAYS = [overview("OVER"), overview("XOVER"), byField, byHead];

/** Fetches headers in the best way that the server has, which it learns by trying. */
export class HeaderFetcher {
  readonly #session: Session;
  #way: number | undefined;

  constructor(session: Session) {
    this.#session = session;
  }

  async *fetch(group: string, wanted: Ranges, signal: AbortSignal): AsyncIterable<HeaderBatch> {
    this.#way ??= (await this.#session.connection(signal)).can("OVER") ? 0 : 1;
    let left = wanted;
    const request = (size: number) => {
      const articles = left.last(size);
      left = left.subtract(articles);
      const batch = this.#window(group, articles, signal);
      // It is awaited later, if the caller gets that far.
      batch.catch(() => {});
      return batch;
    };
    const inFlight = [request(FIRST_WINDOW)];
    for (let size = WINDOW; inFlight.length; ) {
      // The server works on the next window while this one is parsed.
      if (left.size) inFlight.push(request(size));
      const batch = (await inFlight.shift()) ?? [];
      size = "nov" in batch && batch.nov.length === 0 ? size * 4 : WINDOW;
      yield batch;
    }
  }

  async #window(group: string, articles: Ranges, signal: AbortSignal): Promise<HeaderBatch> {
    const index = this.#way ?? 0;
    const way = WAYS[index];
    if (way === byHead && articles.size > HEAD_WINDOW) {
      const batches: HeaderBatch[] = [];
      for (let left = articles; left.size; left = left.subtract(left.last(HEAD_WINDOW))) {
        batches.unshift(await this.#window(group, left.last(HEAD_WINDOW), signal));
      }
      return batches.flatMap((batch) => ("nov" in batch ? [] : batch));
    }

    const commands = way.commands(articles);
    const [, ...replies] = await inGroup(this.#session, group, commands, signal);
    const failed = replies.findIndex(({ code }) => code >= 400 && code !== 420 && code !== 423 && code !== 430);
    // XHDR may refuse Bytes or Lines, and still be of use.
    if (failed < 0 || (way === byField && failed >= NOV_FIELDS.indexOf("Bytes"))) return way.batch(replies, articles);
    if (replies[failed].code < 500 || way === byHead) throw this.#session.refusal(commands[failed], replies[failed]);
    this.#way = Math.max(this.#way ?? 0, index + 1);
    return this.#window(group, articles, signal);
  }
}

function spans(articles: Ranges): string[] {
  const joined: [number, number][] = [];
  for (const [first, last] of articles.runs()) {
    const previous = joined.at(-1);
    if (previous && first - previous[1] <= GAP) previous[1] = last;
    else joined.push([first, last]);
  }
  return joined.map(([first, last]) => `${first}-${last}`);
}
