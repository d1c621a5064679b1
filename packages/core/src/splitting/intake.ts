import { Article } from "../article/article.ts";
import type { Context } from "../groups/context.ts";
import { folderNamed } from "../groups/filing.ts";
import type { Group } from "../groups/group.ts";
import { fingerprint, landedSince } from "../groups/landing.ts";
import { addMarks, datesOf, marksOn, moveOnServer, remove, storageOf } from "../groups/storing.ts";
import { Ranges } from "../marks/ranges.ts";
import type { Plan, Receipt } from "../store/mail-table.ts";
import { isKind, messageOf } from "../support/errors.ts";
import type { MailSource, OpenMaildrop } from "./rules.ts";
import type { Routing, Splitter } from "./splitter.ts";

/** A source, opened. */
export interface Inlet extends OpenMaildrop {
  /** Names its receipts. */
  readonly id: string;
  /** The group that it is, if it is one. The keys are then article numbers. */
  readonly group?: Group;
}

export function inletOf(group: Group, articles = group.articles): Inlet {
  return {
    id: group.record.epoch,
    group,
    keys: Array.from(articles, String),
    read: async (key) => (await group.article(Number(key))).bytes,
    close: async (taken) => (taken.length ? remove(group, Ranges.of(taken.map(Number))) : undefined),
  };
}

/** Takes the mail of one source to its groups. A message leaves only once every copy is safe. */
export class Intake {
  readonly #context: Context;
  readonly #inlet: Inlet;
  readonly #splitter: Splitter;
  readonly #options: Pick<MailSource, "leave" | "duplicates">;
  readonly #folders = new Map<string, Group>();
  #dates: Map<number, Date> | undefined;

  constructor(context: Context, inlet: Inlet, splitter: Splitter, options: Pick<MailSource, "leave" | "duplicates">) {
    this.#context = context;
    this.#inlet = inlet;
    this.#splitter = splitter;
    this.#options = options;
  }

  /** `delivered` hears the groups of each message. One that cannot be stored stays, and holds up no other. */
  async run(delivered: (groups: readonly string[]) => void, signal: AbortSignal): Promise<void> {
    const { mail } = this.#context.store;
    const { id, keys, group } = this.#inlet;
    const receipts = mail.receipts(id);
    const present = new Set(group ? Array.from(group.held, String) : keys);
    mail.dropReceipts(
      id,
      [...receipts.keys()].filter((key) => !present.has(key)),
    );
    const taken: string[] = [];
    let fault: unknown;
    for (const key of keys) {
      try {
        signal.throwIfAborted();
        const known = receipts.get(key);
        const receipt = typeof known === "string" ? known : await this.#deliver(key, known, delivered);
        if (receipt === "delivered" && !this.#options.leave) taken.push(key);
      } catch (error) {
        fault ??= error;
        if (!isKind(error, "protocol", "usage", "format", "not-found")) break;
      }
    }
    await this.#inlet.close(taken).catch((error) => Promise.reject(fault ?? error));
    mail.dropReceipts(id, taken);
    if (fault) throw fault;
  }

  async #deliver(key: string, begun: Plan | undefined, delivered: (groups: string[]) => void): Promise<Receipt> {
    const { store } = this.#context;
    const { id, group: origin } = this.#inlet;
    const article = await Article.parse(await this.#inlet.read(key));
    const messageId = article.header("message-id");
    const plan = begun ?? (await this.#plan(article, key));
    store.mail.setReceipt(id, key, plan);

    const bytes = plan.isFlagged ? flagged(article.bytes) : article.bytes;
    const names = Object.keys(plan.targets);
    const mayMove = names.length === 1 && !plan.isFlagged && !this.#options.leave;
    for (const [name, before] of Object.entries(plan.targets)) {
      if (before === null) continue;
      const target = await this.#folder(name);
      let number = target === origin ? Number(key) : undefined;
      if (begun) number ??= (await landedSince(target, Ranges.parse(before)))(plan.fingerprint);
      if (number) await addMarks(target, number, origin ? marksOn(origin, Number(key)) : []);
      else number = await this.#store(key, bytes, target, mayMove);
      if (number && names.length > 1 && messageId) store.mail.addCrosspost(messageId, target.record.id, number);
    }
    const receipt = origin && names.includes(origin.name) ? "stays" : "delivered";
    store.transaction(() => {
      store.mail.setReceipt(id, key, receipt);
      if (messageId) store.mail.log(messageId, names, plan.trace);
    });
    delivered(names);
    return receipt;
  }

  /** Returns the number of the copy. */
  async #store(key: string, bytes: Uint8Array, target: Group, mayMove: boolean): Promise<number | undefined> {
    const { group } = this.#inlet;
    if (!group) return target.append(bytes);
    const number = Number(key);
    const moved = mayMove && (await moveOnServer(group, Ranges.of([number]), target));
    if (moved) return moved.min;
    this.#dates ??= await datesOf(group, Ranges.of(this.#inlet.keys.map(Number)));
    return target.append(bytes, { marks: marksOn(group, number), date: this.#dates.get(number) });
  }

  async #plan(article: Article, key: string): Promise<Plan> {
    const { duplicates = "keep" } = this.#options;
    const isDuplicate = duplicates !== "keep" && (await this.#isDuplicate(article, key));
    let routing: Routing;
    if (!isDuplicate || duplicates === "warn") routing = await this.#splitter.route(article);
    else routing = { groups: duplicates === "delete" ? [] : [this.#splitter.fullName(duplicates.into)], trace: [] };
    const trace = [...routing.trace];
    const targets: Record<string, string> = {};
    for (const name of routing.groups) {
      const target = await this.#folder(name).catch((error) => {
        if (name === this.#splitter.fallback || isKind(error, "network", "offline", "login", "tls")) throw error;
        const problem = `${name} cannot take it (${messageOf(error)}): ${this.#splitter.fallback}`;
        trace.push(problem);
        this.#context.warn(new Error(problem));
        return this.#folder(this.#splitter.fallback);
      });
      targets[target.name] = String(target.held);
    }
    return { targets, fingerprint: fingerprint(article.bytes), trace, isFlagged: isDuplicate && duplicates === "warn" };
  }

  /** Only while the first copy is still there: this one may be the same message, moved back. */
  async #isDuplicate(article: Article, key: string): Promise<boolean> {
    const { store, neighbours } = this.#context;
    const messageId = article.header("message-id") ?? "";
    for (const name of store.mail.logged(messageId)?.groups ?? []) {
      const group = await neighbours.group(name).catch(() => undefined);
      if (
        !group ||
        !(await group.check().then(
          () => true,
          () => false,
        ))
      )
        continue;
      const others = group === this.#inlet.group ? group.articles.subtract(Ranges.of([Number(key)])) : group.articles;
      const headers = group.openHeaders();
      await headers.load(others);
      if (headers.overview.findId(messageId, others) !== undefined) return true;
    }
    return false;
  }

  async #folder(name: string): Promise<Group> {
    const known = this.#folders.get(name);
    if (known) return known;
    const folder = await folderNamed(this.#context, name, this.#splitter.server);
    await storageOf(folder);
    await folder.check();
    this.#folders.set(name, folder);
    return folder;
  }
}

function flagged(bytes: Uint8Array): Buffer {
  const end = bytes[bytes.indexOf(0x0a) - 1] === 0x0d ? "\r\n" : "\n";
  return Buffer.concat([Buffer.from(`X-Topi-Warning: A message with this Message-ID came before${end}`), bytes]);
}
