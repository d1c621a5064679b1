import type { Handover, Refusal } from "../backend.ts";
import type { Group } from "../groups/group.ts";
import { isAbort, isKind, messageOf, TopiError } from "../support/errors.ts";
import { remember } from "./address-book.ts";
import { assemble, type Outgoing } from "./assemble.ts";
import type { Desk } from "./desk.ts";
import type { Draft } from "./draft.ts";
import { RETRY_MS } from "./draft-record.ts";
import { valuesOf } from "./draft-text.ts";
import { gatewayAddress, serverFor, transportFor } from "./routes.ts";

export interface Sent {
  readonly messageId: string;
  readonly newsgroups: readonly string[];
  readonly recipients: readonly string[];
  /** It was sent, but a copy could not be stored. The draft stays, and sending it again only stores the copy. */
  readonly problem?: string;
}

/** One try at sending a draft that has been claimed. Each step is recorded as it is done, so none is done twice. */
export class Delivery {
  readonly #desk: Desk;
  readonly #draft: Draft;
  readonly #signal: AbortSignal;
  /** Whether an earlier try went unanswered. A refusal now says nothing of that one. */
  readonly #wasUnanswered: boolean;
  #isAwaitingAnswer = false;

  constructor(desk: Desk, draft: Draft, signal: AbortSignal) {
    this.#desk = desk;
    this.#draft = draft;
    this.#signal = signal;
    this.#wasUnanswered = draft.mayHaveGone;
  }

  async run(): Promise<Sent> {
    let outgoing: Outgoing;
    let refusals: Refusal[];
    try {
      outgoing = await this.#assemble();
      refusals = await this.#post(outgoing);
      // A copy by mail would tell of an article that does not exist.
      if (refusals.length === 0) refusals = await this.#mail(outgoing);
    } catch (error) {
      throw this.#fail(error, isKind(error, "network", "offline"));
    }
    const fault = this.#draft.record.done.length ? await this.#file(outgoing) : undefined;
    if (refusals.length) {
      const isTemporary = refusals.every(({ temporary }) => temporary);
      const reasons = [...new Set(refusals.map(({ reason }) => reason))].join("; ");
      throw this.#fail(new TopiError(isTemporary ? "network" : "protocol", reasons), isTemporary);
    }
    const { messageId, newsgroups, recipients } = outgoing;
    if (fault)
      return { messageId, newsgroups, recipients, problem: this.#fail(fault, isKind(fault, "network")).message };
    this.#draft.discard();
    return { messageId, newsgroups, recipients };
  }

  async #assemble(): Promise<Outgoing> {
    const { context, shelf, settings } = this.#desk;
    const { messageId, date, done, isFlowed = settings.sendFlowed } = this.#draft.record;
    const outgoing = await assemble(this.#draft, {
      ...{ ask: context.ask, signal: this.#signal, records: shelf.records, isFlowed, messageId },
      // Servers refuse an old date, so only what may be a second copy keeps it.
      date: done.length || this.#wasUnanswered ? date : undefined,
    });
    this.#draft.store(() => ({ messageId: outgoing.messageId, date: outgoing.date }));
    return outgoing;
  }

  async #post({ fields, newsgroups, bytes, from }: Outgoing): Promise<Refusal[]> {
    if (newsgroups.length === 0 || this.#isDone("news")) return [];
    const server = await serverFor(this.#desk, fields);
    let refusals: Refusal[];
    if (server) {
      const post = await server.link.writer("post", (backend) => backend.post?.bind(backend));
      const refusal = await post(bytes, this.#handover());
      // The server has it from the try that went unanswered.
      const isThere = this.#wasUnanswered && /duplicate|already/i.test(refusal?.reason ?? "");
      refusals = refusal && !isThere ? [refusal] : [];
    } else {
      const address = gatewayAddress(this.#desk.config.gateway ?? "", newsgroups);
      const head = Buffer.from(valuesOf(fields, "to").length ? "" : `To: ${address}\r\n`);
      const transport = transportFor(this.#desk, fields, from);
      refusals = await transport.send(Buffer.concat([head, bytes]), { from, to: [address] }, this.#handover());
    }
    this.#answered(refusals.length ? [] : ["news"]);
    return refusals;
  }

  async #mail({ fields, recipients, bytes, from }: Outgoing): Promise<Refusal[]> {
    const step = (address: string) => `to ${address.toLowerCase()}`;
    const to = recipients.filter((address) => !this.#isDone(step(address)));
    if (to.length === 0) return [];
    const refusals = await transportFor(this.#desk, fields, from).send(bytes, { from, to }, this.#handover());
    const reached = to.filter((address) => !refusals.some(({ recipient = address }) => recipient === address));
    this.#answered(reached.map(step));
    remember(this.#desk, fields, reached);
    return refusals;
  }

  /** Marks the originals and stores the copies. Returns the first failure to store one. */
  async #file({ fields, copy }: Outgoing): Promise<TopiError | undefined> {
    const { library, context } = this.#desk;
    for (const { group, number, mark } of this.#draft.record.origins) {
      await library
        .group(group)
        .then((found) => found.mark(mark, [number]))
        .catch(context.warn);
    }
    const names = ["gcc", "fcc"].flatMap((field) => valuesOf(fields, field)).flatMap((list) => list.split(/\s*,\s*/));
    let fault: TopiError | undefined;
    for (const name of names) {
      if (!name || this.#isDone(`gcc ${name}`)) continue;
      try {
        const stored = Buffer.from(copy.toString("latin1").replaceAll("\r\n", "\n"), "latin1");
        await (await this.#folder(name)).append(stored, { marks: ["read"] });
        this.#answered([`gcc ${name}`]);
      } catch (cause) {
        const kind = isKind(cause, "network") ? "network" : "storage";
        fault ??= new TopiError(kind, `No copy is in ${name}: ${messageOf(cause)}`, { cause });
      }
    }
    return fault;
  }

  /** One that is named with its server is made if it is missing. */
  async #folder(name: string): Promise<Group> {
    const { library } = this.#desk;
    try {
      return await library.group(name);
    } catch (error) {
      const { server, group } = library.locate(name);
      if (!isKind(error, "not-found") || !group || group === name) throw error;
      return server.create(group);
    }
  }

  #isDone(step: string): boolean {
    return this.#draft.record.done.includes(step);
  }

  #handover(): Handover & Pick<Desk["context"], "ask"> & Pick<Desk["shelf"], "records"> {
    const commit = () => {
      this.#draft.store(() => ({ unanswered: true }));
      this.#isAwaitingAnswer = true;
    };
    return { signal: this.#signal, commit, ask: this.#desk.context.ask, records: this.#desk.shelf.records };
  }

  #answered(steps: readonly string[]): void {
    this.#isAwaitingAnswer = false;
    this.#draft.store(({ done, unanswered }) => ({
      done: [...done, ...steps],
      unanswered: unanswered && this.#wasUnanswered && steps.length === 0,
    }));
  }

  /** Puts the draft back with the reason, and returns the error that says what became of it. */
  #fail(cause: unknown, isTemporary: boolean): Error {
    const { done, messageId, unanswered } = this.#draft.record;
    const reached = done.flatMap((step) => (step === "news" ? ["the newsgroups"] : (/^to (.*)/.exec(step)?.[1] ?? [])));
    const why = isAbort(cause) ? "Sending was stopped" : messageOf(cause);
    const problem = reached.length ? `${why}. It did go to ${reached.join(", ")}` : why;
    const isQueued = isTemporary && !unanswered;
    const [due, retry] = isQueued ? [Date.now(), Date.now() + RETRY_MS] : [];
    this.#draft.store(() => ({ sender: undefined, problem, due, retry }));
    if (this.#isAwaitingAnswer) {
      const hint = `It stays in drafts as ${messageId}: find out before you send it again.`;
      return new TopiError("network", `${problem}. The message may have gone`, { hint, cause });
    }
    const kept = isQueued ? "The message stays queued in drafts." : "The message stays in drafts.";
    const known = cause instanceof TopiError ? cause : undefined;
    // What is wrong with a message is no fault in how the command was typed.
    const kind = known && known.kind !== "usage" ? known.kind : "format";
    return new TopiError(kind, problem, { hint: [known?.hint, kept].filter(Boolean).join(" "), cause });
  }
}
