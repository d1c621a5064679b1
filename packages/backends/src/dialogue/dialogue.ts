import type { Socket } from "node:net";
import { TopiError } from "@topi/core";
import { connect, describeFault, type Endpoint, label, secure } from "../net/socket.ts";
import { Trace } from "../net/trace.ts";

const LF = 0x0a;
const MAX_BYTES = 1 << 29;

/** A connection on which one thing is said at a time, and answered in lines. */
export class Dialogue {
  readonly name: string;
  /** Only the protocol knows which of the lines that come are status lines. */
  readonly trace: Trace;
  readonly #endpoint: Endpoint;
  #socket: Socket;
  #input: Buffer = Buffer.alloc(0);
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
    this.#input = Buffer.alloc(0);
    this.#socket = this.#listen(await secure(this.#socket, this.#endpoint));
  }

  say(text: string): void {
    this.trace.sent(text);
    this.#socket.write(`${text}\r\n`);
  }

  /** With its line end. */
  line(): Promise<Buffer> {
    return this.#take((input) => input.indexOf(LF) + 1 || undefined);
  }

  bytes(count: number): Promise<Buffer> {
    return this.#take((input) => (input.length >= count ? count : undefined));
  }

  close(): void {
    this.#socket.destroy();
  }

  async #take(lengthIn: (input: Buffer) => number | undefined): Promise<Buffer> {
    const { timeout, signal } = this.#endpoint;
    for (;;) {
      const length = lengthIn(this.#input);
      if (length !== undefined) {
        const taken = this.#input.subarray(0, length);
        this.#input = this.#input.subarray(length);
        return taken;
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
        this.#input = this.#input.length ? Buffer.concat([this.#input, chunk]) : chunk;
        if (this.#input.length > MAX_BYTES) this.#fail("its answer never ends");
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
