import { parseAddresses } from "../article/addresses.ts";
import type { Article } from "../article/article.ts";
import type { Records } from "../backend.ts";
import { type Cancellable, type Context, NEVER } from "../groups/context.ts";
import type { Group } from "../groups/group.ts";
import { LEVELS } from "../groups/levels.ts";
import { overrideSettings, resolveSettings } from "../settings.ts";
import { asError, isKind, messageOf, TopiError } from "../support/errors.ts";
import { knownAddresses, type Surroundings } from "./address-book.ts";
import { adopt } from "./adopt.ts";
import { readAttachment } from "./attachments.ts";
import { begin, receive } from "./begin.ts";
import { warningsFor } from "./checks.ts";
import { WRITING_SETTINGS, type WritingConfig } from "./config.ts";
import { parseDelay } from "./delay.ts";
import { Delivery, type Sent } from "./delivery.ts";
import type { Desk, Library } from "./desk.ts";
import { Draft } from "./draft.ts";
import { allRecords, type DraftRecord, isBeingSent, postpone, readRecord } from "./draft-record.ts";
import { groupsIn, isNamed, joinDraft, splitDraft, valuesOf } from "./draft-text.ts";
import { DRAFT_FIELD } from "./drafts-backend.ts";
import { drafts } from "./drafts-method.ts";
import { quoteArticle } from "./quote.ts";
import { postingServers, serverFor, transportFor } from "./routes.ts";
import type { Start } from "./start.ts";
import { uuencodeSeries } from "./uuencode.ts";

type Configured = () => WritingConfig & { readonly settings?: object };

interface Queuing {
  readonly at?: Date | string;
  readonly again?: boolean;
  /** @internal */
  readonly retry?: number;
}

/** Writes, keeps and sends messages. */
export class Outbox {
  readonly #library: Library;
  readonly #context: Context;
  readonly #config: Configured;

  /** @internal */
  constructor(library: Library, context: Context, config: Configured) {
    this.#library = library;
    this.#context = context;
    this.#config = config;
  }

  /** Begins a message. It is stored once it is saved, queued or sent. */
  compose(start: Start, { signal }: Cancellable = {}): Promise<Draft> {
    const desk = this.#desk;
    const settings = overrideSettings(WRITING_SETTINGS, desk.settings, start.group?.parameters ?? {});
    return begin({ ...desk, settings }, start, { ask: this.#context.ask, signal });
  }

  /** Takes a message that was written elsewhere: its fields, a blank line and its text. */
  draft(message: string | Uint8Array): Promise<Draft> {
    return receive(this.#desk, typeof message === "string" ? Buffer.from(message) : message);
  }

  /** The draft that an article of the group `drafts` shows. */
  open(article: Article, { signal }: Cancellable = {}): Promise<Draft> {
    return Draft.open(this.#desk.shelf, article.header(DRAFT_FIELD) ?? "", { ask: this.#context.ask, signal });
  }

  /** What the writer may want to mend before sending. */
  warnings(draft: Draft, { signal }: Cancellable = {}): Promise<string[]> {
    return warningsFor(this.#desk, draft, signal);
  }

  /** What the config lacks for sending a draft, which is best known before it is written. @internal */
  async obstacle(draft: Draft): Promise<Error | undefined> {
    const { fields } = splitDraft(draft.text);
    const [{ address = "" } = {}] = parseAddresses(valuesOf(fields, "from").join());
    try {
      if (fields.some((field) => isNamed(field, "newsgroups"))) await serverFor(this.#desk, fields);
      else transportFor(this.#desk, fields, address);
      return undefined;
    } catch (error) {
      return asError(error);
    }
  }

  /**
   * Posts and mails a draft, by its fields. If that fails, the draft stays in `drafts`, and is queued if the
   * failure is temporary. One that may have gone already is sent only with `again`.
   */
  async send(draft: Draft, { again = false, signal = NEVER }: { again?: boolean } & Cancellable = {}): Promise<Sent> {
    if (this.#context.readOnly) {
      draft.save();
      throw new TopiError("config", "Cannot send with --read-only", { hint: "The message stays in drafts." });
    }
    if (this.#context.offline) {
      await this.queue(draft, { again });
      throw new TopiError("offline", "Topi is offline, so the message is queued");
    }
    this.#claim(draft, again);
    try {
      return await new Delivery(this.#desk, draft, signal).run();
    } catch (error) {
      if (draft.isQueued) await this.queue(draft, { retry: draft.record.retry });
      throw error;
    }
  }

  /** Leaves a draft for `flush`. `at` is a time, or a delay such as "3h". Its files are read now. */
  async queue(draft: Draft, options: Queuing = {}): Promise<Date> {
    const { at = new Date(), again = false, retry } = options;
    const due = typeof at === "string" ? parseDelay(at) : at;
    demandUnsent(draft.record, again);
    draft.save();
    const { fields, body } = splitDraft(draft.text, true);
    const kept = [];
    for (const field of fields) {
      const isFile = isNamed(field, "attach") && field.value;
      kept.push(isFile ? { name: "Enclose", value: draft.enclose(await readAttachment(field.value)) } : field);
    }
    draft.text = joinDraft({ fields: kept, body });
    draft.store(() => ({ due: due.getTime(), retry, unanswered: undefined }));
    return due;
  }

  /** Sends what is queued and due, oldest first. With `patient`, what failed in the last five minutes waits. */
  async flush({
    patient = false,
    signal = NEVER,
  }: { patient?: boolean } & Cancellable = {}): Promise<(Sent | Error)[]> {
    const desk = this.#desk;
    const { offline, readOnly, ask } = this.#context;
    const isDue = (record: DraftRecord) =>
      ((patient && record.retry) || (record.due ?? Infinity)) <= Date.now() &&
      !record.unanswered &&
      !isBeingSent(record);
    const results: (Sent | Error)[] = [];
    for (const [id, { saved }] of offline || readOnly
      ? []
      : allRecords(desk.shelf.records).filter(([, each]) => isDue(each))) {
      try {
        const draft = await Draft.open(desk.shelf, id, { ask, signal }).catch((error) => {
          // Or its passphrase would be asked for at every round.
          postpone(desk.shelf.records, id, messageOf(error));
          throw error;
        });
        // Another process may have sent it, or called it back, while those before it went.
        const isOurs = desk.shelf.records.transaction(() => {
          if (draft.record.saved !== saved || !isDue(draft.record)) return false;
          this.#claim(draft, false);
          return true;
        });
        if (isOurs) results.push(await new Delivery(desk, draft, signal).run());
      } catch (error) {
        // One that another process has sent is no failure.
        if (readRecord(desk.shelf.records, id)) results.push(asError(error));
      }
      signal.throwIfAborted();
    }
    return results;
  }

  /** Articles as a quote for a draft, which is then stored encrypted if one of them was. @internal */
  async quote(draft: Draft, articles: readonly Article[], signal?: AbortSignal): Promise<string> {
    const { sendFlowed, fillColumn } = this.#desk.settings;
    const caller = { ask: this.#context.ask, signal };
    let text = "";
    for (const sealed of articles) {
      const article = await sealed.unseal(caller);
      const secret = article.verdicts.find(({ encrypted, problem }) => encrypted && !problem);
      if (secret) await draft.conceal(secret.protocol, caller);
      text += `${quoteArticle(article, sendFlowed ? Infinity : fillColumn)}\n`;
    }
    return text;
  }

  /** The drafts of a file, uuencoded as a series of articles. @internal */
  async series(path: string, start: Start): Promise<Draft[]> {
    const { name, content } = await readAttachment(path);
    const bodies = uuencodeSeries(name, content);
    const series = [];
    for (const [index, body] of bodies.entries()) {
      const Subject = `${start.fields?.Subject ?? ""} - ${name} (${index + 1}/${bodies.length})`.replace(/^ - /, "");
      series.push(await this.compose({ ...start, fields: { ...start.fields, Subject }, body }));
    }
    return series;
  }

  /** Whether a news server has an article. @internal */
  async isPosted(article: Article, signal = NEVER): Promise<boolean> {
    const [[newsgroup], messageId] = [groupsIn(article.fields), article.header("message-id")];
    if (!newsgroup || !messageId) return false;
    const found = async (server: Library["servers"][number]) => {
      await (await server.link.backend()).find?.(newsgroup, messageId, signal);
      return true;
    };
    const servers = await postingServers(this.#desk);
    if (servers.length === 0) throw new TopiError("config", "There is no news server to ask");
    const answers = servers.map((server) =>
      found(server).catch((error) => (isKind(error, "not-found") ? false : Promise.reject(error))),
    );
    return (await Promise.all(answers)).includes(true);
  }

  /** For completion. @internal */
  addresses(around: Surroundings): Promise<string[]> {
    return knownAddresses(this.#desk, around);
  }

  /** The groups that the news servers are known to have. @internal */
  async newsgroups(signal = NEVER): Promise<Group[]> {
    const servers = await postingServers(this.#desk);
    const lists = servers.map(async (server) => {
      const cached = server.link.cache
        .readList()
        ?.map((listed) => Object.assign(server.group(listed.name), { listed }));
      return cached ?? server.list({ signal }).catch(() => server.known());
    });
    return (await Promise.all(lists)).flat();
  }

  #claim(draft: Draft, again: boolean): void {
    draft.store((record) => {
      demandUnsent(record, again);
      return { sender: { pid: process.pid, since: Date.now() }, due: undefined, retry: undefined };
    });
  }

  get #desk(): Desk {
    const [library, context, config] = [this.#library, this.#context, this.#config()];
    const server = library.servers.find(({ address }) => address === drafts.address);
    if (!server) throw new TopiError("config", "There is no server for drafts");
    const changed = () => {
      const group = server.group("");
      if (group.level > LEVELS.subscribed) group.setLevel(LEVELS.default);
      group.check().catch(context.warn);
    };
    const settings = resolveSettings(WRITING_SETTINGS, { ...config.settings });
    return { library, context, config, settings, shelf: { records: context.store.records(server.id), changed } };
  }
}

/** Stores a message that was copied into the group `drafts`. @internal */
export async function keepAsDraft(records: Records, message: Uint8Array): Promise<Draft> {
  // The group is checked by whoever is copying.
  const draft = new Draft({ records, changed() {} });
  await adopt(draft, message, { obeys: false });
  draft.save();
  return draft;
}

function demandUnsent(record: DraftRecord, again: boolean): void {
  if (isBeingSent(record)) throw new TopiError("usage", "That message is being sent");
  if (record.unanswered && !again) {
    throw new TopiError("usage", "That message may have gone already", { hint: "Find out, then send it from drafts." });
  }
}
