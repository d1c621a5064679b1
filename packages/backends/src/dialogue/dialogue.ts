import type { Socket } from "node:net";
import { TopiError } from "@topi/core";
import { connect, describeFault, type Endpoint, label, secure } from "../net/socket.ts";
import { Trace } from "../net/trace.ts";

const NOTHING = Buffer.alloc(0);
const LONGEST_END = "\n.\r\n".length;
/** Of one answer. */
const MAX_BYTES = 500e6;

/** A connection on which one thing is said at a time, and answered in lines. */
export class Dialogue {
  readonly name: string;
  /** Only the protocol knows which of the lines that come are status lines. */
  readonly trace: Trace;
  readonly #endpoint: Endpoint;
  #socket: Socket;
  /** What has come and has not been taken, in the pieces that it came in. */
  #input: Buffer[] = [];
  #size = 0;
  #fault: Error | undefined;
  #wake = () => {};

  static async open(endpoint: Endpoint, isImplicit: boolean): Promise<Dialogue> {
    const plain = await connect(endpoint);
    return new Dialogue(endpoint, isImplicit ? await secure(plain, endpoint) : plain);
  }

  private constructor(endpoint: Endpoint, socket: Socket) {
    this.name = label(endpoint);
    this.trace = new Trace(this.name);
    this.#endpoint = endpoint;
    this.#socket = this.#listen(socket);
  }

  /** What came before the handshake was not protected by it, and is dropped. */
  async startTls(): Promise<void> {
    this.#socket.removeAllListeners("data");
    [this.#input, this.#size] = [[], 0];
    this.#socket = this.#listen(await secure(this.#socket, this.#endpoint));
  }

  say(text: string): void {
    this.trace.sent(text);
    this.#socket.write(`${text}\r\n`);
  }

  /** With its line end. */
  line(): Promise<Buffer> {
    return this.#take((piece) => piece.indexOf("\n") + 1 || undefined);
  }

  /** The lines before one that is only a dot, as they were sent. */
  async block(): Promise<Buffer> {
    let before = "\n";
    const taken = await this.#take((piece) => {
      const text = before + piece.toString("latin1");
      const end = /\n\.\r?\n/.exec(text);
      if (end) return end.index + end[0].length - before.length;
      before = text.slice(-LONGEST_END);
      return undefined;
    });
    return taken.subarray(0, taken.lastIndexOf("."));
  }

  async bytes(count: number): Promise<Buffer> {
    if (count === 0) return NOTHING;
    return this.#take((piece, offset) => (offset + piece.length >= count ? count - offset : undefined));
  }

  close(): void {
    this.#socket.destroy();
  }

  /** `endIn` is shown each piece once, and says where in it the answer ends. */
  async #take(endIn: (piece: Buffer, offset: number) => number | undefined): Promise<Buffer> {
    const { timeout, signal } = this.#endpoint;
    for (let next = 0, offset = 0; ; ) {
      for (; next < this.#input.length; offset += this.#input[next++].length) {
        const end = endIn(this.#input[next], offset);
        if (end === undefined) continue;
        const pieces = this.#input.splice(0, next + 1, this.#input[next].subarray(end));
        this.#size -= offset + end;
        return Buffer.concat(pieces, offset + end);
      }
      signal.throwIfAborted();
      if (this.#fault) throw this.#fault;
      const timer = setTimeout(() => this.#fail(`no answer in ${timeout / 1000} s`), timeout);
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
      });
      clearTimeout(timer);
    }
  }

  #listen(socket: Socket): Socket {
    return socket
      .on("data", (chunk: Buffer) => {
        this.#input.push(chunk);
        this.#size += chunk.length;
        if (this.#size > MAX_BYTES) this.#fail(`its answer is longer than ${MAX_BYTES / 1e6} MB`);
        this.#wake();
      })
      .on("error", (error) => this.#fail(describeFault(error)))
      .on("close", () => this.#fail("the server hung up"));
  }

  #fail(why: string): void {
    if (!this.#fault) this.trace.note(why);
    this.#fault ??= new TopiError("network", `Lost ${this.name}: ${why}`);
    this.close();
    this.#wake();
  }
}

export function noTls({ name }: Dialogue): TopiError {
  return new TopiError("tls", `${name} offers no TLS, so the password was not sent`, {
    hint: 'Check the port. Only tls: "none" lets a password travel in the clear.',
  });
}
