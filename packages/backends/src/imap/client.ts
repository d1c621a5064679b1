import { codeOf, isAbort, messageOf, TopiError } from "@topi/core";
import { type ImapAttribute, type ImapAttributeList, ImapFlow, type ImapFlowError, type ImapResponse } from "imapflow";
import { encodePath, normalizePath } from "imapflow/lib/tools.js";
import { describeFault, type Endpoint, label, readAuthority, timedOut, untrusted } from "../net/socket.ts";
import { isTracing, Trace, withoutSecret } from "../net/trace.ts";

export interface ClientOptions extends Omit<Endpoint, "signal"> {
  readonly tls: "implicit" | "starttls" | "none";
  readonly compress: boolean;
}

export type Login = { readonly user: string } & ({ readonly pass: string } | { readonly accessToken: string });

/** Handlers for untagged responses, by their names. */
export type Listeners = Record<string, (response: ImapResponse) => void>;

/** A response before imapflow has parsed it. Each literal is `{size}` in the text. */
export interface RawResponse {
  readonly payload: Buffer;
  readonly literals?: readonly Buffer[];
}

/** imapflow's ways of sending any command and of taking in a response, which its types leave out. */
interface Exec {
  handleResponse(response: RawResponse): Promise<boolean> | boolean;
  exec(command: string, attributes: unknown[], options: { untagged: Listeners }): Promise<Completion>;
}

interface Completion {
  readonly response: ImapResponse;
  next(): void;
}

/** imapflow hangs up after this much silence, unless it is told to wait longer. */
const LIBRARY_TIMEOUT_MS = 300_000;

export const atom = (value: string) => ({ type: "ATOM", value });
export const quoted = (value: string) => ({ type: "STRING", value });

/**
 * One IMAP connection. imapflow connects, logs in, lists and idles. Whatever changes mail is sent with `command`,
 * because imapflow's own calls return false on failure, and some of them expunge on the way.
 */
export class Client {
  readonly flow: ImapFlow;
  readonly #options: ClientOptions;
  readonly #secret: string;
  readonly #trace: Trace;
  #silent = false;

  constructor(options: ClientOptions, auth: Login) {
    const { host, port, tls, compress, timeout } = options;
    this.#options = options;
    this.#secret = "pass" in auth ? auth.pass : auth.accessToken;
    this.#trace = new Trace(`imap ${label(options)}`);
    this.flow = new ImapFlow({
      host,
      port,
      auth,
      secure: tls === "implicit",
      doSTARTTLS: tls === "implicit" ? undefined : tls === "starttls",
      tls: { ca: readAuthority(options) },
      disableCompression: !compress,
      disableAutoIdle: true,
      qresync: true,
      connectionTimeout: timeout,
      greetingTimeout: timeout,
      socketTimeout: Math.max(timeout, LIBRARY_TIMEOUT_MS),
      logger: false,
      emitLogs: isTracing(),
    });
    // At these levels it logs each line that it has parsed or compiled, with sizes in place of literals.
    this.flow.on("log", ({ level, src, msg }) => {
      if (typeof msg !== "string" || (level !== "debug" && level !== "trace")) return;
      if (src === "c") this.#trace.sent(msg);
      if (src === "s") this.#trace.received(msg);
    });
    // A fault also fails the command at hand, or shows in `flow.usable`.
    this.flow.on("error", () => {});
  }

  has(capability: string): boolean {
    const isPartOfRev2 = this.flow.enabled.has("IMAP4REV2") && /^(?:MOVE|UIDPLUS|ESEARCH)$/.test(capability);
    return isPartOfRev2 || this.flow.capabilities.has(capability);
  }

  /** A mailbox's name as a command's argument. */
  mailbox(name: string) {
    return quoted(encodePath(this.flow, normalizePath(this.flow, name)));
  }

  /** `name` may hold any atoms that come before the arguments. It throws unless the server says OK. */
  async command(name: string, attributes: unknown[] = [], untagged: Listeners = {}): Promise<void> {
    const { response, next } = await (this.flow as unknown as Exec).exec(name, attributes, { untagged });
    next();
    // imapflow passes a NO that says that some messages are gone, but after that a COPY has copied none.
    if (response.command?.toUpperCase() === "OK" || /^UID (?:FETCH|STORE)/.test(name)) return;
    throw Object.assign(new Error(listOf(response.attributes).map(textOf).join(" ").trim()), { responseStatus: "NO" });
  }

  /** While `work` runs, a response for which `take` says true is spared imapflow's parser, which is slow. */
  async skimming<T>(take: (response: RawResponse) => boolean, work: () => Promise<T>): Promise<T> {
    const flow = this.flow as unknown as Exec;
    const { handleResponse } = flow;
    flow.handleResponse = (response) => take(response) || handleResponse.call(flow, response);
    try {
      return await work();
    } finally {
      flow.handleResponse = handleResponse;
    }
  }

  /** Runs `work`, hanging up if the server falls silent, and words its failure. `grace` is more time to be silent in. */
  async guard<T>(what: string, work: () => Promise<T>, grace = 0): Promise<T> {
    const { timeout } = this.#options;
    let [received, heardAt] = [this.flow.stats().received, Date.now()];
    let timer: NodeJS.Timeout | undefined;
    const silence = new Promise<never>((_, reject) => {
      timer = setInterval(() => {
        if (received !== this.flow.stats().received) [received, heardAt] = [this.flow.stats().received, Date.now()];
        if (Date.now() - heardAt < timeout + grace) return;
        this.#silent = true;
        this.flow.close();
        reject(new Error("silence"));
      }, timeout / 4);
    });
    try {
      return await Promise.race([work(), silence]);
    } catch (error) {
      if (error instanceof TopiError || isAbort(error)) throw error;
      const fault = this.#explain(what, error as ImapFlowError);
      this.#trace.note(`${fault.kind} error`);
      throw fault;
    } finally {
      clearInterval(timer);
    }
  }

  #explain(what: string, cause: ImapFlowError): TopiError {
    const where = label(this.#options);
    const text = cause.responseText ?? (typeof cause.response === "string" ? cause.response : messageOf(cause));
    const said = this.flow.authenticated ? text : withoutSecret(text, this.#secret);
    const code = codeOf(cause) ?? "";
    if (this.#silent || code.includes("TIMEOUT")) {
      return timedOut(this.#options, this.flow.stats().received === 0 && this.#options.tls !== "implicit");
    }
    if (cause.responseStatus === "BYE" || /UNAVAILABLE|INUSE|ETHROTTLE/.test(`${cause.serverResponseCode}${code}`))
      return new TopiError("network", `${where} cannot ${what} now: ${said}`);
    if (cause.authenticationFailed) {
      const hint = "Check the user name, and the password or token.";
      return new TopiError("login", `${where} refused the login of ${this.flow.options.auth?.user}: ${said}`, { hint });
    }
    if (/CERT|SIGNATURE/.test(code)) return untrusted(this.#options, cause);
    if (cause.tlsFailed || code.startsWith("ERR_SSL")) {
      const why = code.startsWith("ERR_SSL") ? "it does not speak TLS there" : said;
      return new TopiError("tls", `Cannot start TLS with ${where}: ${why}`, {
        hint: "Check the port and the tls option.",
      });
    }
    if (cause.mailboxMissing || /NONEXISTENT|TRYCREATE/.test(cause.serverResponseCode ?? "")) {
      return new TopiError("not-found", `${where} cannot ${what}: ${said}`);
    }
    if (cause.responseStatus || this.flow.usable)
      return new TopiError("protocol", `${where} refused to ${what}: ${said}`, { cause });
    const lost = this.flow.authenticated || !/^E[A-Z_]+$/.test(code) || /^(?:ECONNRESET|EPIPE)$/.test(code);
    return new TopiError(
      "network",
      `${lost ? "Lost the connection to" : "Cannot reach"} ${where}: ${describeFault(cause)}`,
      { cause },
    );
  }
}

export function textOf(attribute: ImapAttribute | undefined): string {
  return String(attribute?.value ?? "");
}

export function listOf(attribute: ImapAttribute | undefined): ImapAttributeList {
  return Array.isArray(attribute) ? attribute : [];
}
