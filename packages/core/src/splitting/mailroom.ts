import { readdirSync, statSync } from "node:fs";
import type { Article } from "../article/article.ts";
import { type Cancellable, type Context, NEVER } from "../groups/context.ts";
import { serverOf } from "../groups/filing.ts";
import type { Group } from "../groups/group.ts";
import { LEVELS } from "../groups/levels.ts";
import { isComposite, originalsOf } from "../groups/originals.ts";
import type { Server } from "../groups/server.ts";
import { storageOf } from "../groups/storing.ts";
import { Ranges } from "../marks/ranges.ts";
import { isHeld, newHolder } from "../store/holder.ts";
import { isAbort, isKind, messageOf, TopiError } from "../support/errors.ts";
import { expandPath } from "../support/files.ts";
import { type Inlet, Intake, inletOf } from "./intake.ts";
import type { MailConfig, MailSource } from "./rules.ts";
import { mergeScript, sieveRules } from "./sieve.ts";
import { type Routing, Splitter } from "./splitter.ts";

/** How many messages each group got, and what went wrong. */
export interface Collected {
  readonly groups: Record<string, number>;
  /** Junk and deleted duplicates. */
  discarded: number;
  readonly errors: Error[];
}

type Locate = (source: string) => { server: Server; group?: string };
const LOCK = "splitting";

/** Gets mail from its sources, and splits it into groups. */
export class Mailroom {
  readonly #context: Context;
  readonly #config: MailConfig;
  readonly #locate: Locate;

  /** @internal */
  constructor(context: Context, config: MailConfig, locate: Locate) {
    this.#context = context;
    this.#config = config;
    this.#locate = locate;
  }

  /** Empties the sources. One that fails holds up no other. It does nothing while another process is at it. */
  async collect({ signal = NEVER }: Cancellable = {}): Promise<Collected> {
    const result: Collected = { groups: {}, discarded: 0, errors: [] };
    await this.#alone(async () => {
      for (const source of this.#context.readOnly ? [] : (this.#config.sources ?? [])) {
        await this.#collect({ ...this.#config, ...source }, result, signal).catch((cause) => {
          if (isAbort(cause)) throw cause;
          if (isKind(cause, "offline")) return;
          const name = typeof source.from === "string" ? source.from : source.from.address;
          const { kind = "storage", hint = undefined } = cause instanceof TopiError ? cause : {};
          result.errors.push(new TopiError(kind, `Cannot get mail from ${name}: ${messageOf(cause)}`, { hint, cause }));
        });
      }
    });
    return result;
  }

  /** Where respooling would take an article of this group. */
  async route(group: Group, article: Article): Promise<Routing> {
    const [[home] = [group]] = await originalsOf(group, article.number ? [article.number] : []);
    return this.#respooler(home).route(article);
  }

  /** How a message was split when it came, if that was lately. */
  history(article: Article): string[] | undefined {
    return this.#context.store.mail.logged(article.header("message-id"))?.trace;
  }

  /** Sends articles through the split again, with their marks. From a group that does not store, they are copied. */
  async respool(group: Group, articles: Iterable<number>, { signal = NEVER }: Cancellable = {}): Promise<Collected> {
    const result: Collected = { groups: {}, discarded: 0, errors: [] };
    const isDone = await this.#alone(async () => {
      for (const [home, own] of await originalsOf(group, articles)) await this.#respool(home, own, result, signal);
      if (isComposite(group)) await group.refresh(false, signal);
    });
    if (!isDone) throw new TopiError("usage", "Mail is being split just now", { hint: "Try again in a moment." });
    return result;
  }

  /** The Sieve script that the `sieve` parameters of a server's groups make. */
  sieveScript(server: Server): string {
    return mergeScript("", this.#sieveRules(server));
  }

  /** Puts those rules into the server's active script. Whatever else it holds stays. */
  async uploadSieve(server: Server, { signal = NEVER }: Cancellable = {}): Promise<void> {
    const rules = this.#sieveRules(server);
    const sieve = await server.link.writer("take Sieve scripts", (backend) => backend.sieve);
    await sieve.edit((script) => mergeScript(script, rules), signal);
  }

  #sieveRules(server: Server): string {
    return sieveRules(
      this.#context.neighbours.groups({ level: LEVELS.living }).filter(({ link }) => link === server.link),
    );
  }

  async #collect(source: MailSource, result: Collected, signal: AbortSignal): Promise<void> {
    const { from } = source;
    const take = async (splitter: Splitter, inlet: Inlet) =>
      new Intake(this.#context, inlet, splitter, source).run(tally(result), signal);
    if (typeof from !== "string") {
      if (this.#context.offline) return;
      const splitter = this.#splitter(source);
      return take(splitter, { ...(await from.open(this.#context, signal)), id: from.address });
    }
    if (/^[~/]/.test(from) && isEmpty(expandPath(from))) return;
    const { server, group: name } = this.#locate(from);
    const isWhole = name === undefined && !server.link.method.remote;
    const groups = isWhole ? await server.list({ signal }) : [await this.#context.neighbours.group(from, signal)];
    for (const group of groups) {
      if (group.link.offline) return;
      if (!source.leave) await storageOf(group);
      await group.check({ signal });
      const splitter = this.#splitter(source, group);
      // In a mailbox that is read where it is, what has been read or ticked stays, unless it is half-way out.
      const begun = Ranges.of(Array.from(this.#context.store.mail.receipts(group.record.epoch).keys(), Number));
      const isInside = splitter.server.link === group.link;
      await take(
        splitter,
        inletOf(group, isInside ? group.unread.union(begun).intersect(group.articles) : group.articles),
      );
    }
  }

  async #respool(group: Group, articles: Ranges, result: Collected, signal: AbortSignal): Promise<void> {
    await group.check({ signal });
    const leave = !(await group.link.backend()).storage;
    const inlet = inletOf(group, articles.intersect(group.articles));
    const { mail } = this.#context.store;
    const finished = [...mail.receipts(inlet.id)].filter(([, receipt]) => receipt === (leave ? "delivered" : "stays"));
    mail.dropReceipts(
      inlet.id,
      finished.map(([key]) => key).filter((key) => inlet.keys.includes(key)),
    );
    await new Intake(this.#context, inlet, this.#respooler(group), { leave }).run(tally(result), signal);
  }

  /** A group's own source has its split; any other group gets the common one. */
  #respooler(group: Group): Splitter {
    const { sources = [], split, to } = this.#config;
    const isHere = (source: MailSource) => (source.to ?? to ?? String(source.from).split(":")[0]) === group.server;
    const config = { ...this.#config, ...sources.find(isHere) };
    if (!split && !config.split)
      throw new TopiError("config", "There is no split", { hint: "Set mail.split in the config." });
    // What no rule takes goes to the default group, as new mail does.
    return this.#splitter({ default: "INBOX", ...config }, group, false);
  }

  #splitter(config: MailConfig, origin?: Group, isSource = true): Splitter {
    const own = origin && serverOf(this.#context, origin);
    const name =
      config.to ?? (own && (own.origin === "config" || !isSource) && own.link.method.mail ? own.name : undefined);
    const server = this.#context.neighbours.servers().find((each) => each.name === name);
    if (server) return new Splitter(this.#context, config, server, origin);
    throw new TopiError("config", name ? `there is no server named ${name}` : "the config does not say where it goes", {
      hint: "Set mail.to to the name of a mail server.",
    });
  }

  /** False if another holds the lock. */
  async #alone(work: () => Promise<void>): Promise<boolean> {
    const { store } = this.#context;
    const isOurs = store.transaction(() => {
      if (isHeld(store.note(LOCK))) return false;
      store.setNote(LOCK, newHolder());
      return true;
    });
    if (isOurs) await this.#context.errands.during(work().finally(() => store.setNote(LOCK, "")));
    return isOurs;
  }
}

/** A spool file may be there only while it holds mail, and an empty one has no format to tell. */
function isEmpty(path: string): boolean {
  const stats = statSync(path, { throwIfNoEntry: false });
  return stats?.isDirectory() ? readdirSync(path).length === 0 : !stats?.size;
}

function tally(result: Collected): (groups: readonly string[]) => void {
  return (groups) => {
    if (groups.length === 0) result.discarded++;
    for (const name of groups) result.groups[name] = (result.groups[name] ?? 0) + 1;
  };
}
