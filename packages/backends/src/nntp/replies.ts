import { TopiError } from "@topi/core";

export interface Reply {
  readonly code: number;
  /** The rest of the status line. */
  readonly text: string;
  /** The lines of a multi-line reply, with their own line ends and without dot-stuffing. */
  readonly block: Buffer;
}

const LF = 0x0a;
const CR = 0x0d;
const DOT = 0x2e;
const LF_DOT = Buffer.of(LF, DOT);
const EMPTY: Buffer = Buffer.alloc(0);
const MAX_STATUS_LINE = 1 << 16;
const MAX_BLOCK = 1 << 29;

/** Cuts a stream of bytes, split anywhere, into replies (RFC 3977 §3.1). Bare LF counts as a line end. */
export class ReplyParser {
  #input = EMPTY;
  /** The reply whose block is being read. */
  #open: { code: number; text: string; pieces: Buffer[]; size: number; atLineStart: boolean } | undefined;

  /** Whether a reply has begun and not ended. */
  get midReply(): boolean {
    return this.#open !== undefined || this.#input.length > 0;
  }

  push(chunk: Buffer): void {
    this.#input = this.#input.length ? Buffer.concat([this.#input, chunk]) : chunk;
  }

  /** The next whole reply, if it is there. Only the caller knows which codes bring a block. */
  next(hasBlock: (code: number) => boolean): Reply | undefined {
    if (!this.#open) {
      const status = this.#readStatus();
      if (!status || !hasBlock(status.code)) return status && { ...status, block: EMPTY };
      this.#open = { ...status, pieces: [], size: 0, atLineStart: true };
    }
    const open = this.#open;
    const input = this.#input;
    let at = 0;
    while (at < input.length) {
      if (open.atLineStart && input[at] === DOT) {
        const after = input[at + 1] === CR ? at + 2 : at + 1;
        if (after >= input.length) break;
        if (input[after] === LF) {
          this.#input = input.subarray(after + 1);
          this.#open = undefined;
          return { code: open.code, text: open.text, block: Buffer.concat(open.pieces, open.size) };
        }
        if (input[at + 1] === DOT) at++;
      }
      const end = input.indexOf(LF_DOT, at) + 1 || input.length;
      open.pieces.push(input.subarray(at, end));
      open.size += end - at;
      open.atLineStart = input[end - 1] === LF;
      at = end;
    }
    this.#input = input.subarray(at);
    if (open.size > MAX_BLOCK) throw new TopiError("protocol", `a reply of more than ${MAX_BLOCK >> 20} MB`);
    return undefined;
  }

  #readStatus(): { code: number; text: string } | undefined {
    const end = this.#input.indexOf(LF);
    if (end < 0 && this.#input.length <= MAX_STATUS_LINE) return undefined;
    const line = this.#input.toString("utf8", 0, Math.max(end, 0)).trim();
    if (!/^[1-5]\d\d(?!\S)/.test(line)) {
      throw new TopiError("protocol", `"${this.#input.toString("utf8", 0, 60).split(/[\r\n]/)[0]}", which is not NNTP`);
    }
    this.#input = this.#input.subarray(end + 1);
    return { code: Number(line.slice(0, 3)), text: line.slice(4) };
  }
}

export function linesOf({ block }: Reply, encoding: BufferEncoding = "utf8"): string[] {
  return block.toString(encoding).split(/\r?\n/).filter(Boolean);
}
