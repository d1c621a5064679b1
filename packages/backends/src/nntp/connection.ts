import type { Socket } from "node:net";
import type { Writable } from "node:stream";
import { constants, createDeflateRaw, createInflateRaw } from "node:zlib";
import { isAbort, messageOf, TopiError } from "@topi/core";
import { describeFault, type Endpoint, label, secure, timedOut } from "../net/socket.ts";
import { Trace } from "../net/trace.ts";
import { type Reply, ReplyParser } from "./replies.ts";

const BLOCK_CODES = new Set([100, 101, 215, 220, 221, 222, 224, 225, 230, 231, 282]);
const UPLOAD_CHUNK = 1 << 16;

interface Pending {
  readonly verb: string;
  readonly resolve: (reply: Reply) => void;
  readonly reject: (error: Error) => void;
}

/** One socket to a news server. Commands are pipelined: each is written at once, and answered in turn. */
export class Connection {
  /** Why it can no longer be used. */
  fault: Error | undefined;
  timedOut = false;
  encrypted: boolean;
  compressed = false;
  loggedIn = false;
  capabilities: readonly string[] = [];
  readonly greeting: Promise<Reply>;
  readonly #endpoint: Endpoint;
  readonly #trace: Trace;
  readonly #parser = new ReplyParser();
  readonly #pending: Pending[] = [];
  #last: Promise<unknown>;
  #socket: Socket;
  #output: Writable;
  #timer: NodeJS.Timeout | undefined;

  constructor(socket: Socket, endpoint: Endpoint, encrypted: boolean) {
    this.#endpoint = endpoint;
    this.#trace = new Trace(`nntp ${label(endpoint)}`);
    this.#output = this.#socket = socket;
    this.encrypted = encrypted;
    this.#listen();
    this.#last = this.greeting = this.#expect("");
  }

  /** Whether the server lists a capability, such as `OVER` or `COMPRESS DEFLATE`. */
  can(name: string, argument = name): boolean {
    return this.capabilities.some((line) => line.split(" ")[0] === name && line.split(" ").includes(argument));
  }

  send(...commands: string[]): Promise<Reply[]> {
    if (commands.some((command) => /[\r\n\0]/.test(command))) {
      return Promise.reject(new TopiError("usage", "A line break cannot be sent inside an NNTP command"));
    }
    if (this.fault) return Promise.reject(this.fault);
    const replies = Promise.all(commands.map((command) => this.#expect(command.split(" ")[0])));
    for (const command of commands) this.#trace.sent(command);
    this.#output.write(`${commands.join("\r\n")}\r\n`);
    this.#last = replies;
    return replies;
  }

  /** Sends what the server has asked for, dot-stuffed and ended already. */
  async sendBlock(block: Buffer): Promise<Reply> {
    if (this.fault) throw this.fault;
    const reply = this.#expect("POST");
    this.#last = reply;
    this.#trace.sent(`[${block.length} bytes]`);
    const write = (start: number) =>
      this.#output.write(block.subarray(start, start + UPLOAD_CHUNK), (error) => {
        // A slow upload is no silence.
        this.#timer?.refresh();
        if (!error && start + UPLOAD_CHUNK < block.length) write(start + UPLOAD_CHUNK);
      });
    write(0);
    return reply;
  }

  /** Resolves when no reply is outstanding, for commands that must not be pipelined. */
  async drained(): Promise<void> {
    await this.#last.catch(() => {});
  }

  /** Call it once the server has agreed to STARTTLS. */
  async startTls(): Promise<void> {
    // Bytes sent ahead of the handshake must never pass for protected ones (RFC 4642 §2.2.2).
    if (this.fault) throw this.fault;
    this.#socket.off("data", this.#receive).off("close", this.#lose).off("error", this.#lose).ref();
    this.#output = this.#socket = await secure(this.#socket, this.#endpoint);
    this.encrypted = true;
    this.#listen();
  }

  /** Call it once the server has agreed to COMPRESS DEFLATE (RFC 8054). */
  startCompression(): void {
    const inflate = createInflateRaw({ chunkSize: 1 << 16, finishFlush: constants.Z_SYNC_FLUSH });
    const deflate = createDeflateRaw({ flush: constants.Z_SYNC_FLUSH });
    // The last replies may still be inflating when the socket closes.
    this.#socket.off("data", this.#receive).off("close", this.#lose).pipe(inflate);
    this.#socket.on("close", () => inflate.end());
    inflate.on("data", this.#receive).on("error", this.#lose).on("close", this.#lose);
    deflate.on("error", this.#lose).pipe(this.#socket);
    this.#output = deflate;
    this.compressed = true;
  }

  close(): void {
    if (!this.fault && !this.compressed && this.#pending.length === 0) this.#socket.write("QUIT\r\n");
    this.#fail(new TopiError("network", `The connection to ${label(this.#endpoint)} was closed`));
  }

  #listen(): void {
    this.#socket.on("data", this.#receive).on("close", this.#lose).on("error", this.#lose);
  }

  #expect(verb: string): Promise<Reply> {
    return new Promise((resolve, reject) => {
      this.#pending.push({ verb, resolve, reject });
      this.#socket.ref();
      this.#timer ??= setTimeout(() => {
        this.timedOut = true;
        this.#fail(timedOut(this.#endpoint, this.#socket.bytesRead === 0 && !("encrypted" in this.#socket)));
      }, this.#endpoint.timeout);
    });
  }

  readonly #receive = (chunk: Buffer): void => {
    this.#timer?.refresh();
    this.#parser.push(chunk);
    try {
      while (this.#pending.length) {
        const { verb, resolve } = this.#pending[0];
        const reply = this.#parser.next((code) => BLOCK_CODES.has(code) || (code === 211 && verb === "LISTGROUP"));
        if (!reply) return;
        this.#trace.received(`${reply.code} ${reply.text}`, reply.block.length);
        const said = verb === "AUTHINFO" ? reply.code : `${reply.code} ${reply.text}`;
        if (verb && isFarewell(reply)) return void this.#lose(new Error(`it said "${said}"`));
        this.#pending.shift();
        resolve(reply);
      }
    } catch (error) {
      // It may be an echo of the password.
      const what = this.#pending[0]?.verb === "AUTHINFO" ? "what is not NNTP" : messageOf(error);
      return void this.#fail(new TopiError("protocol", `${label(this.#endpoint)} sent ${what}`));
    }
    clearTimeout(this.#timer);
    this.#timer = undefined;
    // An idle connection does not keep a script alive.
    this.#socket.unref();
    if (this.#parser.midReply) this.#lose(new Error("it spoke out of turn"));
  };

  readonly #lose = (cause?: unknown): void => {
    if (cause instanceof Error && isAbort(cause)) return void this.#fail(cause);
    const cut = this.#parser.midReply && this.#pending.length > 0;
    const why = cut ? "its reply was cut short" : cause instanceof Error ? describeFault(cause) : "the server hung up";
    this.#fail(new TopiError("network", `Lost the connection to ${label(this.#endpoint)}: ${why}`));
  };

  #fail(error: Error): void {
    if (!this.fault) this.#trace.note(error.message);
    this.fault ??= error;
    clearTimeout(this.#timer);
    this.#socket.destroy();
    for (const { reject } of this.#pending.splice(0)) reject(this.fault);
  }
}

/** What servers say as they drop an idle client. */
function isFarewell({ code, text }: Reply): boolean {
  return code === 400 || code === 205 || (code === 503 && /time.?out/i.test(text));
}
