import { abortable, type Host, isKind, TopiError } from "@topi/core";
import { type Credentials, findCredentials, type Password } from "../net/credentials.ts";
import { type Endpoint, label } from "../net/socket.ts";
import type { Connection } from "./connection.ts";
import { compress, greet, logIn, refusal, type TlsMode } from "./handshake.ts";
import type { Reply } from "./replies.ts";

export interface SessionOptions extends Omit<Endpoint, "signal"> {
  readonly tls: TlsMode;
  readonly compress: boolean;
  readonly user?: string;
  readonly password?: Password;
}

/** A conversation with a news server that outlives its connections: it logs in when asked, and reconnects. */
export class Session {
  readonly #options: SessionOptions;
  readonly #host: Host;
  readonly #closing = new AbortController();
  readonly #endpoint: Endpoint;
  /** Requests wait on this, so nothing is sent during a handshake or a login. */
  #ready: Promise<Connection> | undefined;
  #current: Connection | undefined;
  #loggingIn: Promise<Connection> | undefined;
  /** Those that worked, for later connections. */
  #credentials: Credentials | undefined;
  /** Why the STARTTLS that the server offers is not used. */
  #tlsFault: TopiError | undefined;

  constructor(options: SessionOptions, host: Host) {
    this.#options = options;
    this.#host = host;
    this.#endpoint = { ...options, signal: this.#closing.signal };
  }

  /** Whether the user has an account that has not been used yet. Servers hide groups from strangers. */
  get couldLogIn(): boolean {
    const current = this.#current;
    const isSafe = current?.encrypted || this.#options.tls === "none";
    const isOffered = current?.capabilities.length === 0 || current?.can("AUTHINFO", "USER");
    return this.#options.user !== undefined && !current?.loggedIn && Boolean(isSafe && isOffered);
  }

  async connection(signal: AbortSignal): Promise<Connection> {
    return abortable(this.#connected(), signal);
  }

  /** The connection that gave the last reply. It throws if that has been lost, where `connection` makes another. */
  async answering(signal: AbortSignal): Promise<Connection> {
    if (this.#current?.fault) throw this.#current.fault;
    return this.connection(signal);
  }

  /** Sends commands back to back, so a GROUP holds for those that follow it. All must be safe to repeat. */
  async request(commands: readonly string[], signal: AbortSignal): Promise<Reply[]> {
    const older = this.#current;
    for (let reconnected = false, loggedIn = false; ; ) {
      const ready = this.#connected();
      const connection = await abortable(ready, signal);
      if (ready !== this.#ready) continue;
      let replies: Reply[];
      try {
        replies = await abortable(connection.send(...commands), signal);
      } catch (error) {
        // An old connection may have died unnoticed; a new one that stalls would only stall again.
        if (reconnected || !isKind(error, "network") || (connection.timedOut && connection !== older)) throw error;
        reconnected = true;
        continue;
      }
      const demand = replies.find(({ code }) => code === 480);
      if (!demand) return replies;
      if (loggedIn) throw new TopiError("login", `${label(this.#endpoint)} denies access: 480 ${demand.text}`);
      loggedIn = true;
      await this.logIn(signal, ready);
    }
  }

  /** Those who ask together share one attempt. If it fails, requests that need no login go on. */
  async logIn(signal: AbortSignal, ready = this.#connected()): Promise<void> {
    if (ready === this.#ready) {
      this.#loggingIn = ready.then((connection) => this.#logIn(connection));
      this.#use(this.#loggingIn.catch(() => ready));
    }
    await abortable(this.#loggingIn ?? ready, signal);
  }

  refusal(command: string, reply: Reply): TopiError {
    return refusal(this.#endpoint, command, reply);
  }

  close(): void {
    this.#current?.close();
    this.#closing.abort();
  }

  #connected(): Promise<Connection> {
    return this.#ready && !this.#current?.fault ? this.#ready : this.#use(this.#connect(this.#credentials));
  }

  #use(ready: Promise<Connection>): Promise<Connection> {
    this.#ready = ready;
    this.#current = undefined;
    ready.then(
      (connection) => {
        if (this.#ready === ready) this.#current = connection;
      },
      () => {
        if (this.#ready === ready) this.#ready = undefined;
      },
    );
    return ready;
  }

  async #connect(credentials?: Credentials): Promise<Connection> {
    return this.#finish(await this.#greet(), credentials);
  }

  async #finish(connection: Connection, credentials?: Credentials): Promise<Connection> {
    try {
      if (credentials) {
        this.#demandPrivacy(connection);
        await logIn(connection, this.#endpoint, credentials);
        this.#credentials = credentials;
      }
      if (this.#options.compress) await compress(connection);
      return connection;
    } catch (error) {
      // After a failed login, INN refuses even what it allowed before.
      connection.close();
      if (isKind(error, "login")) this.#credentials = undefined;
      throw error;
    }
  }

  async #greet(): Promise<Connection> {
    const { tls, user } = this.#options;
    this.#closing.signal.throwIfAborted();
    try {
      return await greet(this.#endpoint, this.#tlsFault ? "none" : tls);
    } catch (error) {
      // Nobody asked for TLS and there is no password to protect, so public news is read as it would be without.
      if (!isKind(error, "tls") || tls !== "offered" || user !== undefined || this.#credentials) throw error;
      this.#tlsFault = error;
      this.#host.warn(`${error.message}. Reading without TLS.`);
      return greet(this.#endpoint, "none");
    }
  }

  async #logIn(connection: Connection): Promise<Connection> {
    if (connection.loggedIn) return connection;
    await connection.drained();
    this.#demandPrivacy(connection);
    const { host, port, user, password } = this.#options;
    const ports = [String(port), "nntp", "nntps", "snews"];
    const credentials = await findCredentials({ host, ports, user, password }, this.#host.ask);
    if (!connection.compressed && !connection.fault) return this.#finish(connection, credentials);
    connection.close();
    return this.#connect(credentials);
  }

  #demandPrivacy(connection: Connection): void {
    if (connection.encrypted || this.#options.tls === "none") return;
    const hint = 'Use tls: "implicit" if it has that, or allow a password in the clear with tls: "none".';
    throw (
      this.#tlsFault ??
      new TopiError("login", `${label(this.#endpoint)} asks for a password, but offers no TLS`, { hint })
    );
  }
}
