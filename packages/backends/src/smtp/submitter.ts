import { isAscii } from "node:buffer";
import { Readable } from "node:stream";
import { type Handover, type Host, isAbort, type Refusal, TopiError } from "@topi/core";
import SMTPConnection from "nodemailer/lib/smtp-connection";
import { type Credentials, findCredentials, type Password } from "../net/credentials.ts";
import { type OAuth, TokenSource } from "../net/oauth.ts";
import { connect, describeFault, type Endpoint, label, readAuthority, secure, untrusted } from "../net/socket.ts";
import { isTracing, Trace, withoutSecret } from "../net/trace.ts";

export interface SubmitterOptions extends Omit<Endpoint, "signal"> {
  readonly tls: "implicit" | "starttls" | "none";
  readonly user?: string;
  readonly password?: Password;
  readonly oauth?: OAuth;
}

interface Envelope {
  readonly from: string;
  readonly to: readonly string[];
}

type Fault = SMTPConnection.SMTPError;
/** Runs one of nodemailer's calls, which reports some failures to its callback and others as events. */
type Step = <T>(start: (done: (fault?: Fault | null, result?: T) => void) => void) => Promise<T | undefined>;

const LOGIN_WANTED = 530;
/** A server may scan a message for minutes before it answers (RFC 5321 §4.5.3.2.6). */
const ANSWER_PATIENCE = 10;

/** Passes on the failure of a login, without the secret. */
const hiding = (secret: string) => (fault: Fault) => {
  fault.message = withoutSecret(fault.message, secret);
  fault.response &&= withoutSecret(fault.response, secret);
  throw fault;
};

/** nodemailer logs the commands and replies, and with `debug` off nothing of the message. */
function loggerTo(trace: Trace) {
  const debug = ({ tnx }: { tnx?: string }, text: string) => {
    if (tnx === "client") trace.sent(text);
    if (tnx === "server") for (const line of text.split(/\r?\n/)) trace.received(line);
  };
  const ignore = () => {};
  return { debug, trace: ignore, info: ignore, warn: ignore, error: ignore, fatal: ignore };
}

/** Hands messages to an SMTP server, each on a connection of its own. */
export class Submitter {
  readonly #options: SubmitterOptions;
  readonly #ask: Host["ask"];
  readonly #tokens: TokenSource | undefined;
  /** Those that worked. */
  #credentials: Credentials | undefined;

  constructor(options: SubmitterOptions, { ask, records }: Pick<Host, "ask" | "records">) {
    this.#options = options;
    this.#ask = ask;
    this.#tokens = options.oauth && new TokenSource(options.oauth, records, options.timeout);
  }

  async send(message: Uint8Array, envelope: Envelope, handover: Handover, mustLogIn = false): Promise<Refusal[]> {
    const { user, password, oauth } = this.#options;
    const logsIn = mustLogIn || [user, password, oauth].some((each) => each !== undefined);
    const { connection, step } = await this.#open(handover.signal);
    let isGreeted = false;
    try {
      await step((done) => connection.connect(done));
      isGreeted = true;
      if (logsIn && connection.allowsAuth) await this.#logIn(connection, step);
      // nodemailer reads the stream only once the server has said to go on.
      const body = new Readable({
        read() {
          handover.commit();
          this.push(message);
          this.push(null);
        },
      });
      const details = {
        from: envelope.from,
        to: [...envelope.to],
        size: message.length,
        use8BitMime: !isAscii(message),
      };
      const sent = await step<SMTPConnection.SentMessageInfo>((done) => connection.send(details, body, done));
      connection.quit();
      return (sent?.rejectedErrors ?? []).map((fault) => this.#refusal(fault));
    } catch (error) {
      connection.close();
      handover.signal.throwIfAborted();
      if (error instanceof TopiError || isAbort(error)) throw error;
      const fault = error as Fault;
      const faults = fault.rejectedErrors ?? [fault];
      if (!logsIn && isGreeted && faults[0].responseCode === LOGIN_WANTED)
        return this.send(message, envelope, handover, true);
      // An answer to the message that is no refusal may be a garbled "yes".
      const isRefused =
        fault.code === "EENVELOPE" || (fault.code === "EMESSAGE" && (!fault.response || fault.responseCode));
      if (isRefused) return faults.map((each) => this.#refusal(each));
      if (fault.code === "EMESSAGE") throw new TopiError("network", `${label(this.#options)} gave a garbled answer`);
      throw this.#explain(fault);
    }
  }

  async #open(signal: AbortSignal): Promise<{ connection: SMTPConnection; step: Step }> {
    const { host, port, tls, timeout } = this.#options;
    const endpoint = { ...this.#options, signal };
    const plain = await connect(endpoint);
    const isImplicit = tls === "implicit";
    const connection = new SMTPConnection({
      ...{ host, port, connection: isImplicit ? await secure(plain, endpoint) : plain },
      ...{ secure: isImplicit, secured: isImplicit, requireTLS: tls === "starttls", ignoreTLS: tls === "none" },
      ...{ connectionTimeout: timeout, greetingTimeout: timeout, socketTimeout: timeout * ANSWER_PATIENCE },
      tls: { ca: readAuthority(endpoint) },
      ...(isTracing() && { transactionLog: true, logger: loggerTo(new Trace(`smtp ${label(endpoint)}`)) }),
    });
    const lost = new Promise<never>((_, reject) => {
      connection.on("error", reject).on("end", () => setImmediate(reject, new Error("the server hung up")));
    });
    lost.catch(() => {});
    const step: Step = (start) =>
      Promise.race([
        lost,
        new Promise<never>((resolve, reject) =>
          start((fault, result) => (fault ? reject(fault) : resolve(result as never))),
        ),
      ]);
    return { connection, step };
  }

  async #logIn(connection: SMTPConnection, step: Step): Promise<void> {
    const { host, port, user, password } = this.#options;
    if (this.#tokens) {
      if (!user) throw new TopiError("config", "smtp.oauth needs a user");
      const { default: XOAuth2 } = await import("nodemailer/lib/xoauth2");
      const accessToken = await this.#tokens.token();
      const oauth2 = new XOAuth2({ user, accessToken });
      await step((done) => connection.login({ user, oauth2, method: "XOAUTH2" }, done)).catch(hiding(accessToken));
      return;
    }
    const ports = [String(port), "smtp", "smtps", "submission"];
    const credentials = this.#credentials ?? (await findCredentials({ host, ports, user, password }, this.#ask));
    this.#credentials = undefined;
    await step((done) => connection.login({ user: credentials.user, pass: credentials.password }, done)).catch(
      hiding(credentials.password),
    );
    this.#credentials = credentials;
  }

  #refusal({ recipient, response, responseCode = 500, message }: Fault): Refusal {
    const reason = `${label(this.#options)} refused ${recipient ?? "the message"}: ${response ?? message}`;
    return { recipient, reason, temporary: responseCode < 500 };
  }

  #explain(fault: Fault): TopiError {
    const { code, response, responseCode = 0, message } = fault;
    const server = label(this.#options);
    if (responseCode >= 400 && responseCode < 500)
      return new TopiError("network", `${server} cannot take mail now: ${response}`);
    if (code === "EAUTH") {
      this.#tokens?.discard();
      return new TopiError("login", `${server} refused the login: ${response ?? message}`, {
        hint: `Check the user name and the ${this.#tokens ? "token" : "password"}.`,
      });
    }
    if (/certificate|altnames/i.test(message) && !response) return untrusted(this.#options, fault);
    if (code === "ETLS") {
      return new TopiError("tls", `Cannot start TLS with ${server}: ${response ?? message}`, {
        hint: 'Try tls: "implicit", or "none" to do without.',
      });
    }
    if (response) return new TopiError("protocol", `${server} refused the connection: ${response}`);
    return new TopiError("network", `Lost the connection to ${server}: ${describeFault(fault)}`);
  }
}
