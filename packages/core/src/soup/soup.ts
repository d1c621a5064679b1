import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { addressesIn, readHead } from "../article/head.ts";
import type { Transport, WritingConfig } from "../compose/config.ts";
import type { Sent } from "../compose/delivery.ts";
import type { Library } from "../compose/desk.ts";
import { drafts } from "../compose/drafts-method.ts";
import { keepAsDraft, Outbox } from "../compose/outbox.ts";
import type { Cancellable, Context } from "../groups/context.ts";
import type { Group } from "../groups/group.ts";
import { isKind, TopiError } from "../support/errors.ts";
import { asBuffer, expandPath } from "../support/files.ts";
import { readAreas, writeAreas } from "./packet.ts";

/** Posts leave an outbox through its gateway when it knows no news server, and this one is the packet. */
const GATEWAY = "news@soup.invalid";

/** Packets of news and mail, for a machine with no network, and the replies that come back from it. */
export class Soup {
  readonly #library: Library;
  readonly #context: Context;
  readonly #config: () => WritingConfig;

  /** @internal */
  constructor(library: Library, context: Context, config: () => WritingConfig) {
    this.#library = library;
    this.#context = context;
    this.#config = config;
  }

  /** Writes the groups' unread articles to a new packet, and then marks them as read. Counts them. */
  async pack(file: string, groups: readonly Group[], { signal }: Cancellable = {}): Promise<number> {
    const path = expandPath(file);
    if (existsSync(path)) throw new TopiError("usage", `${path} exists already`, { hint: "Choose another name." });
    const packed = [];
    for (const group of groups) {
      const articles = new Map<number, Buffer>();
      for (const { number, mark } of await group.summary({ signal })) {
        if (mark !== " ") continue;
        const article = await group.article(number, { signal }).catch((error) => {
          if (!isKind(error, "not-found")) throw error;
        });
        if (article) articles.set(number, asBuffer(article.bytes));
      }
      if (articles.size) packed.push({ group, articles });
    }
    if (packed.length === 0) return 0;
    const areas = packed.map(({ group, articles }) => {
      const isMail = group.link.method.mail === true;
      return {
        name: isMail ? group.name.replace(":", ".") : group.shortName,
        isMail,
        messages: [...articles.values()],
      };
    });
    writeAreas(path, areas);
    for (const { group, articles } of packed) await group.mark("read", articles.keys());
    return areas.reduce((sum, { messages }) => sum + messages.length, 0);
  }

  /** Moves the queued messages into a reply packet, after any that it holds. */
  packReplies(file: string, options: Cancellable = {}): Promise<(Sent | Error)[]> {
    const path = expandPath(file);
    const areas = existsSync(path) ? readAreas(path, "REPLIES") : [];
    const send: Transport["send"] = async (message, { to }) => {
      const isMail = to[0] !== GATEWAY;
      const messages = [isMail ? withBcc(without(message, "newsgroups"), to) : without(message, "to|cc")];
      const area = { name: isMail ? "mail" : "news", isMail, messages };
      writeAreas(path, [...areas, area], "REPLIES");
      areas.push(area);
      return [];
    };
    const library = this.#library;
    const config = this.#config();
    const diverted = {
      ...config,
      gateway: GATEWAY,
      transport: { address: config.transport?.address ?? "soup", send },
      postingStyles: config.postingStyles?.map(({ transport, ...style }) => ({
        ...style,
        transport: transport && { ...transport, send },
      })),
    };
    const isolated = {
      servers: [this.#drafts],
      group: library.group.bind(library),
      locate: library.locate.bind(library),
    };
    return new Outbox(isolated, { ...this.#context, offline: false }, () => diverted).flush(options);
  }

  /** Queues the messages of a reply packet, each only once, and sends what is queued. */
  async sendReplies(file: string, options: Cancellable = {}): Promise<(Sent | Error)[]> {
    const records = this.#context.store.records(this.#drafts.id);
    const outbox = new Outbox(this.#library, this.#context, this.#config);
    for (const { name, messages } of readAreas(expandPath(file), "REPLIES")) {
      for (const message of messages) {
        const key = createHash("sha256").update(name).update(message).digest("hex");
        if (records.get("topi/soup replies", key)) continue;
        await outbox.queue(await keepAsDraft(records, without(message, name === "news" ? "to|cc|bcc" : "newsgroups")));
        records.set("topi/soup replies", key, "queued");
      }
    }
    await this.#drafts.group("").check();
    return outbox.flush(options);
  }

  get #drafts() {
    const server = this.#library.servers.find(({ address }) => address === drafts.address);
    if (!server) throw new TopiError("config", "There is no server for drafts");
    return server;
  }
}

function without(message: Uint8Array, names: string): Buffer {
  const [bytes, { bodyStart }] = [asBuffer(message), readHead(message)];
  const head = bytes
    .toString("latin1", 0, bodyStart)
    .replace(new RegExp(`^(?:${names}):[^\\n]*\\n(?:[ \\t][^\\n]*\\n)*`, "gim"), "");
  return Buffer.concat([Buffer.from(head, "latin1"), bytes.subarray(bodyStart)]);
}

/** A packet has no envelopes, so the head must name every recipient. */
function withBcc(message: Buffer, recipients: readonly string[]): Buffer {
  const named = ["to", "cc"].flatMap((name) => addressesIn(message, name)).map(({ address }) => address.toLowerCase());
  const hidden = recipients.filter((address) => !named.includes(address.toLowerCase()));
  return hidden.length ? Buffer.concat([Buffer.from(`Bcc: ${hidden.join(", ")}\r\n`), message]) : message;
}
