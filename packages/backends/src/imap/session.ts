import { abortable, type Host, isKind, Queue, TopiError } from "@topi/core";
import type { MailboxObject } from "imapflow";
import { findCredentials, type Password } from "../net/credentials.ts";
import { type OAuth, TokenSource } from "../net/oauth.ts";
import { Client, type ClientOptions, type Login } from "./client.ts";
import { Numbering } from "./numbering.ts";

export interface SessionOptions extends ClientOptions {
  readonly user?: string;
  readonly password?: Password;
  readonly oauth?: OAuth;
  readonly sievePort?: number;
}

/** A connection with a mailbox selected. */
export interface Selected {
  readonly client: Client;
  readonly mailbox: MailboxObject;
  readonly numbering: Numbering;
}

interface Job {
  /** Completes "refused to …". */
  readonly what: string;
  readonly signal?: AbortSignal;
  /** It must not be repeated after a lost connection, since it may have been carried out. */
  readonly once?: boolean;
  /** Bytes to upload, during which the server is silent. */
  readonly upload?: number;
}

const SLOWEST_BYTES_PER_MS = 10;

/** An account's working connection: one job at a time, connecting again as needed. */
export class Session {
  readonly options: SessionOptions;
  readonly #host: Host;
  readonly #tokens: TokenSource | undefined;
  readonly #queue = new Queue();
  readonly #logins = new Queue();
  readonly #clients = new Set<Client>();
  #client: Client | undefined;
  #selected: (Selected & { group: string }) | undefined;
  /** The password that worked. */
  #login: Login | undefined;
  #closed = false;
  /** Whether there is a login that has not been refused. Only a check may ask for one, or try a wrong one again. */
  mayConnect = false;

  constructor(options: SessionOptions, host: Host) {
    this.options = options;
    this.#host = host;
    this.#tokens = options.oauth && new TokenSource(options.oauth, host.records, options.timeout);
  }

  run<T>({ what, signal, once, upload = 0 }: Job, work: (client: Client) => Promise<T>): Promise<T> {
    const attempt = async (mayRepeat: boolean): Promise<T> => {
      signal?.throwIfAborted();
      const old = this.#client?.flow.usable ? this.#client : undefined;
      const client = old ?? (await this.connect());
      this.#client = client;
      let begun = false;
      try {
        // An old connection may have died unnoticed, which is better found out before than during.
        if (once && old) await client.guard(what, () => client.command("NOOP"));
        begun = true;
        return await client.guard(what, () => work(client), upload / SLOWEST_BYTES_PER_MS);
      } catch (error) {
        if (!isKind(error, "network") || !old || !mayRepeat || (once && begun)) throw error;
        return attempt(false);
      }
    };
    return abortable(
      this.#queue.run(() => attempt(true)),
      signal,
    );
  }

  /** `fresh` selects the mailbox again, for its latest counts. */
  in<T>(group: string, job: Job & { fresh?: boolean }, work: (selected: Selected) => Promise<T>): Promise<T> {
    return this.run(job, async (client) => work(await this.select(client, group, job.fresh)));
  }

  /** Only for use inside a job. */
  async select(client: Client, group: string, fresh = false): Promise<Selected> {
    if (!fresh && this.#selected?.client === client && this.#selected.group === group) return this.#selected;
    if (!/^\P{Cc}+$/u.test(group)) throw new TopiError("not-found", `The server has no mailbox named ${group}`);
    this.#selected = undefined;
    const mailbox = await client.flow.mailboxOpen(group, { readOnly: this.#host.readOnly });
    const numbering = new Numbering(this.#host.records, group, String(mailbox.uidValidity));
    this.#selected = { client, mailbox, numbering, group };
    return this.#selected;
  }

  /** A connection of the caller's own. It ends with the session, if not before. */
  connect(): Promise<Client> {
    return this.#logins.run(() =>
      this.#connect().catch((error) => {
        // A token can be revoked before its time.
        if (isKind(error, "login") && this.#tokens?.discard()) return this.#connect();
        throw error;
      }),
    );
  }

  async login(): Promise<Login> {
    return this.#login ?? this.#findLogin();
  }

  close(): void {
    this.#closed = true;
    for (const { flow } of this.#clients) flow.close();
  }

  async #connect(): Promise<Client> {
    const login = await this.login();
    if (this.#closed) throw new DOMException("The server is closed", "AbortError");
    this.mayConnect = true;
    if ("pass" in login) this.#login = login;
    const client = new Client(this.options, login);
    this.#clients.add(client);
    client.flow.on("close", () => this.#clients.delete(client));
    try {
      await client.guard("connect", () => client.flow.connect());
    } catch (error) {
      client.flow.close();
      if (isKind(error, "login")) [this.#login, this.mayConnect] = [undefined, false];
      throw error;
    }
    return client;
  }

  async #findLogin(): Promise<Login> {
    const { host, port, user, password } = this.options;
    const tokens = this.#tokens;
    const account = { host, ports: [String(port), "imap", "imaps"], user, password: tokens ? "" : password };
    const found = await findCredentials(account, this.#host.ask);
    return tokens
      ? { user: found.user, accessToken: await tokens.token() }
      : { user: found.user, pass: found.password };
  }
}
