import { readFileSync, statSync } from "node:fs";
import { type Backend, codeOf, type Host, type MarkKind, Queue, Ranges, TopiError } from "@topi/core";
import { attempt } from "../files/durable.ts";
import { noSuchGroup } from "../files/folders.ts";
import { watchFile } from "../files/watch.ts";
import { keyOfMessage } from "../mbox/key.ts";
import { type Item, splitBabyl, splitMbox, splitMmdf, splitRnews } from "./batches.ts";
import { burst } from "./burst.ts";
import { type Format, formatOf, MAX_DOCUMENT, plainText } from "./formats.ts";

const SPLITTERS: Record<Format, (file: Buffer) => Item[]> = {
  babyl: splitBabyl,
  mmdf: splitMmdf,
  rnews: splitRnews,
  mbox: splitMbox,
  message: (bytes) => [{ bytes }],
};
const LABELS: readonly MarkKind[] = ["read", "replied", "expirable"];
const BATCH = 1000;

/** One file as a group. With `only`, any other format is refused. */
export function openDocument(path: string, host: Host, only?: "babyl"): Backend {
  const queue = new Queue();
  let held: { stamp: string; items: Map<number, Item> } | undefined;

  const refresh = async () => {
    const { size, ctimeMs, ino } = statSync(path);
    const stamp = `${size} ${ctimeMs} ${ino}`;
    if (held?.stamp === stamp) return held.items;
    const items = await split(path, read(path, size), only);
    const numbers = host.number("", Uint32Array.from(items.flatMap(({ bytes }) => keyOfMessage(bytes))));
    held = { stamp, items: new Map(items.map((item, place) => [numbers[place], item])) };
    return held.items;
  };

  const load = async (group: string) => {
    if (group) throw noSuchGroup(path, group);
    return queue.run(() => attempt("read", path, refresh));
  };

  return {
    groups: async () => [{ name: "" }],

    async check(group) {
      const items = [...(await load(group))];
      const marked = (kind: MarkKind) =>
        items.flatMap(([number, { marks }]) => (marks?.includes(kind) ? [number] : []));
      return {
        articles: Ranges.of(items.map(([number]) => number)),
        marks: Object.fromEntries(LABELS.map((kind) => [kind, Ranges.of(marked(kind))])),
      };
    },

    async *headers(group, wanted, signal) {
      const heads = [...(await load(group))].flatMap(([number, { bytes }]) =>
        wanted.has(number) ? [{ number, bytes }] : [],
      );
      while (heads.length) {
        signal.throwIfAborted();
        yield heads.splice(-BATCH);
      }
    },

    async article(group, number) {
      const item = (await load(group)).get(number);
      if (!item) throw new TopiError("not-found", `${path} has no message ${number}`);
      return item.bytes;
    },

    watch: (_, changed) => watchFile(path, changed),
  };
}

function read(path: string, size: number): Buffer {
  try {
    if (size <= MAX_DOCUMENT) return plainText(readFileSync(path));
  } catch (cause) {
    if (codeOf(cause)?.startsWith("Z_")) throw new TopiError("format", `${path} is a damaged gzip file`, { cause });
    if (codeOf(cause) !== "ERR_BUFFER_TOO_LARGE") throw cause;
  }
  throw new TopiError("format", `${path} holds more than ${MAX_DOCUMENT / 1e6} MB`, {
    hint: "Only an mbox may be larger.",
  });
}

async function split(path: string, text: Buffer, only?: "babyl"): Promise<Item[]> {
  if (text.length === 0) return [];
  // Asked for by name, a message needs no particular fields.
  const format = formatOf(text) ?? (/^[!-9;-~]+:/.test(text.toString("latin1", 0, 100)) ? "message" : undefined);
  if (only && format !== only) {
    throw new TopiError("format", `${path} is not a Babyl file: one starts with "BABYL OPTIONS:"`);
  }
  if (!format) {
    throw new TopiError("format", `${path} is not a mailbox: it is no message, mbox, Babyl, MMDF or rnews file`);
  }
  const items = SPLITTERS[format](text);
  const isSingle = items.length === 1 && (format === "message" || format === "mbox");
  return isSingle ? (await burst(items[0].bytes)).map((bytes) => ({ bytes })) : items;
}
