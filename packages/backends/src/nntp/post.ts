import { abortable, asBuffer, type Handover, type Host, Queue, type Refusal } from "@topi/core";
import { label } from "../net/socket.ts";
import { Session, type SessionOptions } from "./session.ts";

/** Posts on a connection of its own, since a command pipelined after POST would become a part of the article. */
export class Poster {
  readonly #options: SessionOptions;
  readonly #host: Host;
  readonly #queue = new Queue();
  #session: Session | undefined;

  constructor(options: SessionOptions, host: Host) {
    this.#options = { ...options, compress: false };
    this.#host = host;
  }

  post(article: Uint8Array, handover: Handover): Promise<Refusal | undefined> {
    return this.#queue.run(() =>
      this.#post(article, handover).catch((error) => {
        this.close();
        throw error;
      }),
    );
  }

  close(): void {
    this.#session?.close();
    this.#session = undefined;
  }

  async #post(article: Uint8Array, { signal, commit }: Handover): Promise<Refusal | undefined> {
    this.#session ??= new Session(this.#options, this.#host);
    const session = this.#session;
    let [reply] = await session.request(["POST"], signal);
    if (reply.code === 440 && session.couldLogIn) {
      await session.logIn(signal);
      [reply] = await session.request(["POST"], signal);
    }
    if (reply.code === 340) {
      const connection = await session.answering(signal);
      const stuffed = asBuffer(article)
        .toString("latin1")
        .replace(/(^|\n)\./g, "$1..");
      commit();
      reply = await abortable(
        connection.sendBlock(Buffer.from(stuffed.replace(/(?:\r\n)?$/, "\r\n.\r\n"), "latin1")),
        signal,
      );
    }
    if (reply.code === 240) return undefined;
    // INN passes on the code of its own transit server: 436 and 400 mean "later".
    const temporary = reply.code === 403 || /^(?:436|400)\b|try again/i.test(reply.text);
    return { reason: `${label(this.#options)} refused the article: ${reply.code} ${reply.text}`, temporary };
  }
}
