// Changes an mbox in place, so that it keeps its inode, and with that its owner, mode and links, and any
// delivery agent that has it open. The caller holds the lock.
//
// 1. The new end of the mailbox is written to a draft beside it.
// 2. One small write puts a seal, a random line, past both the old end and the new. The space before it is filled.
// 3. The draft is renamed to the journal, and copied into the mailbox.
// 4. The mailbox is cut to its new length, which takes the seal away, and the journal is removed.
//
// So after a kill, a seal in its place says that the change is unfinished, and that all after it is new mail.
import { createHash, randomBytes } from "node:crypto";
import {
  closeSync,
  constants,
  existsSync,
  fstatSync,
  fsync,
  ftruncateSync,
  openSync,
  renameSync,
  rmSync,
  truncateSync,
  writeSync,
} from "node:fs";
import { basename, dirname, join } from "node:path";
import { promisify } from "node:util";
import { readAll, slices, TopiError, writeAll } from "@topi/core";
import { syncDirectory } from "../files/durable.ts";

const CHUNK = 1 << 20;
/** A write within one sector is done whole or not at all. */
const SECTOR = 512;
/** A journal ends in its Plan, as JSON padded to this size. Stored journals depend on it. */
const PLAN_BYTES = 512;
const flush = promisify(fsync);

interface Plan {
  /** Where the journal's content goes in the mailbox, and its length. */
  readonly start: number;
  readonly length: number;
  /** The size of the mailbox before the seal. */
  readonly end: number;
  /** A digest of what comes just before `start`. */
  readonly before: string;
  readonly seal: string;
  readonly sealAt: number;
}

export type Content = Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

export function* readRange(fd: number, start: number, end: number): Generator<Buffer> {
  for (let at = start; at < end; at += CHUNK) {
    const chunk = Buffer.allocUnsafe(Math.min(CHUNK, end - at));
    if (readAll(fd, chunk, at) < chunk.length) throw new TopiError("storage", "A mailbox was cut short under its lock");
    yield chunk;
  }
}

export function hasUnfinishedChange(realPath: string): boolean {
  return Object.values(pathsOf(realPath)).some((path) => existsSync(path));
}

export class Journal {
  readonly #path: string;
  readonly #fd: number;
  readonly #confirmLock: () => void;
  readonly #draft: string;
  readonly #journal: string;

  /** `fd` is the mailbox, open for writing. */
  constructor(realPath: string, fd: number, confirmLock: () => void) {
    this.#path = realPath;
    this.#fd = fd;
    this.#confirmLock = confirmLock;
    ({ draft: this.#draft, journal: this.#journal } = pathsOf(realPath));
  }

  /** Puts `content` in place of the bytes from `start` to `end`, which is the size. `commit` is the last that may veto. */
  async rewrite(start: number, end: number, content: Content, commit: () => void): Promise<void> {
    await this.#stage(start, end, content, commit);
    await this.#finish();
  }

  /** Undoes or finishes a change that was cut short. If the mailbox no longer fits it, returns where its messages now are. */
  async recover(): Promise<string | undefined> {
    const mustGoOn = await this.#withPlan(this.#draft, (plan) => {
      if (!this.#isSealed(plan)) return false;
      if (this.#size > plan.sealAt + plan.seal.length) return true;
      ftruncateSync(this.#fd, plan.end);
      return false;
    });
    if (mustGoOn) renameSync(this.#draft, this.#journal);
    else rmSync(this.#draft, { force: true });
    return this.#finish();
  }

  /** Steps 1 and 2. If it fails, the mailbox is as it was. */
  async #stage(start: number, end: number, content: Content, commit?: () => void): Promise<void> {
    let sealedEnd: number | undefined;
    try {
      const plan = await this.#writeDraft(start, end, content);
      this.#confirmLock();
      if (this.#size !== end) {
        throw new TopiError("storage", `Another program wrote to ${this.#path} without its lock`, {
          hint: "Try again.",
        });
      }
      sealedEnd = plan.sealAt + plan.seal.length;
      this.#write(Buffer.from(plan.seal), plan.sealAt);
      for (let at = end; at < plan.sealAt; at += CHUNK) {
        this.#write(Buffer.alloc(Math.min(CHUNK, plan.sealAt - at), "\n"), at);
      }
      await flush(this.#fd);
      commit?.();
    } catch (error) {
      // Mail has come in after the seal, so the change can only go forward.
      if (sealedEnd && this.#size > sealedEnd) throw error;
      if (sealedEnd) ftruncateSync(this.#fd, end);
      rmSync(this.#draft, { force: true });
      throw error;
    }
    renameSync(this.#draft, this.#journal);
    syncDirectory(dirname(this.#path));
  }

  async #writeDraft(start: number, end: number, content: Content): Promise<Plan> {
    const fd = openSync(this.#draft, "wx", 0o600);
    try {
      const pause = slices();
      for await (const chunk of content) {
        writeAll(fd, [chunk]);
        await pause();
      }
      const length = fstatSync(fd).size;
      const seal = `\nTopi was changing this mailbox: ${randomBytes(16).toString("hex")}\n\n`;
      const free = Math.max(end, start + length);
      const sealAt = (free % SECTOR) + seal.length > SECTOR ? Math.ceil(free / SECTOR) * SECTOR : free;
      const plan = { start, length, end, before: this.#digestBefore(start), seal, sealAt };
      writeAll(fd, [Buffer.from(JSON.stringify(plan).padEnd(PLAN_BYTES))]);
      await flush(fd);
      syncDirectory(dirname(this.#path));
      return plan;
    } finally {
      closeSync(fd);
    }
  }

  /** Steps 3 and 4, which can be done any number of times. */
  async #finish(): Promise<string | undefined> {
    let rescued: string | undefined;
    while (existsSync(this.#journal)) {
      const isDone = await this.#withPlan(this.#journal, async (plan, fd) => {
        if (this.#isSealed(plan)) return this.#apply(plan, fd);
        if (!this.#holds(plan, fd)) rescued = this.#rescue(plan);
        return true;
      });
      if (isDone === undefined) throw this.#untrusted(this.#journal);
      if (isDone) rmSync(this.#journal, { force: true });
    }
    return rescued;
  }

  /** False if there was new mail, and a new journal with that in it has taken this one's place. */
  async #apply(plan: Plan, journal: number): Promise<boolean> {
    const { start, length } = plan;
    const end = plan.sealAt + plan.seal.length;
    const pause = slices();
    let at = start;
    for (const chunk of readRange(journal, 0, length)) {
      this.#confirmLock();
      this.#write(chunk, at);
      at += chunk.length;
      await pause();
    }
    await flush(this.#fd);
    this.#confirmLock();
    const size = this.#size;
    if (size === end) {
      ftruncateSync(this.#fd, start + length);
      await flush(this.#fd);
      return true;
    }
    await this.#stage(start, size, this.#withNewMail(plan, journal, size));
    return false;
  }

  *#withNewMail({ start, length, seal, sealAt }: Plan, journal: number, size: number): Generator<Buffer> {
    yield* readRange(journal, 0, length);
    yield gapAfter(this.#fd, start + length);
    yield* readRange(this.#fd, sealAt + seal.length, size);
  }

  #isSealed({ start, before, seal, sealAt }: Plan): boolean {
    const found = Buffer.alloc(seal.length);
    readAll(this.#fd, found, sealAt);
    return found.toString("latin1") === seal && this.#digestBefore(start) === before;
  }

  #holds({ start, length }: Plan, journal: number): boolean {
    if (this.#size < start + length) return false;
    const theirs = readRange(this.#fd, start, start + length);
    for (const chunk of readRange(journal, 0, length)) if (!chunk.equals(theirs.next().value)) return false;
    return true;
  }

  #rescue({ length }: Plan): string {
    const path = `${this.#path}.rescued-${Date.now()}`;
    renameSync(this.#journal, path);
    truncateSync(path, length);
    return path;
  }

  /** Undefined if the file is missing, or was not written to its end. */
  async #withPlan<T>(path: string, work: (plan: Plan, fd: number) => T | Promise<T>): Promise<T | undefined> {
    if (!existsSync(path)) return undefined;
    const fd = openSync(path, constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK);
    try {
      const { size, uid } = fstatSync(fd);
      // In a shared directory, anyone could have put it there.
      if (uid !== process.geteuid?.() && uid !== fstatSync(this.#fd).uid) throw this.#untrusted(path);
      const plan = size < PLAN_BYTES ? undefined : parsePlan([...readRange(fd, size - PLAN_BYTES, size)].join(""));
      return plan?.length === size - PLAN_BYTES ? await work(plan, fd) : undefined;
    } finally {
      closeSync(fd);
    }
  }

  #untrusted(path: string): TopiError {
    return new TopiError("storage", `${path} is damaged, or is not your own journal of ${this.#path}`, {
      hint: "It may hold mail. Look at it, and move it away.",
    });
  }

  #digestBefore(start: number): string {
    const bytes = Buffer.alloc(Math.min(start, 4096));
    readAll(this.#fd, bytes, start - bytes.length);
    return createHash("sha256").update(bytes).digest("base64");
  }

  #write(bytes: Uint8Array, position: number): void {
    for (let done = 0; done < bytes.length; ) {
      done += writeSync(this.#fd, bytes, done, bytes.length - done, position + done);
    }
  }

  get #size(): number {
    return fstatSync(this.#fd).size;
  }
}

/** The line ends that must follow `position` for a separator there to come after a blank line. */
export function gapAfter(fd: number, position: number): Buffer {
  const last = Buffer.alloc(Math.min(3, position));
  readAll(fd, last, position - last.length);
  const text = last.toString("latin1");
  return Buffer.from(/^(?:\xef\xbb\xbf)?$|\n\r?\n$/.test(text) ? "" : text.endsWith("\n") ? "\n" : "\n\n");
}

function pathsOf(realPath: string): { draft: string; journal: string } {
  const stem = join(dirname(realPath), `.${basename(realPath)}.topi`);
  return { draft: `${stem}-draft`, journal: `${stem}-journal` };
}

function parsePlan(text: string): Plan | undefined {
  try {
    const plan = JSON.parse(text);
    return typeof plan?.seal === "string" && plan.sealAt >= plan.start + plan.length ? plan : undefined;
  } catch {
    return undefined;
  }
}
