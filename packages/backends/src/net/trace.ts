import { channel } from "node:diagnostics_channel";

/** `--trace` listens here. What is published is safe to show to anyone. */
const lines = channel("topi:trace");

const HIDDEN = "[hidden]";
/** After an IMAP tag, if there is one. */
const LOGIN = /^(?:\w+ )??(?:LOGIN|AUTHENTICATE(?: "?[\w-]+"?)?|AUTHINFO \w+|AUTH [\w-]+|USER|PASS)(?= |$)/i;
/** Commands whose arguments are the user's own words. */
const PERSONAL = /^(?:\w+ )??(?:(?:UID )?SEARCH|XPAT|EHLO|HELO|[SG]ETACL|DELETEACL|PUTSCRIPT)(?= )/i;
const STATUS = /^(?:\d{3}\b|\+OK|-ERR|\+|(?:\S+ )?(?:OK|NO|BAD|BYE|CAPABILITY)\b)/i;
const CHALLENGE = /^(?:334|\+(?!OK))/;
const MAX_LINE = 500;

let connections = 0;

export const isTracing = () => lines.hasSubscribers;

/** The commands and status lines of one connection, without logins, addresses or quoted text. Give it no message. */
export class Trace {
  readonly #name: string;
  #isLoggingIn = false;
  #isChallenged = false;

  constructor(server: string) {
    this.#name = `#${++connections} ${server}`;
  }

  sent(line: string): void {
    if (!isTracing()) return;
    const login = this.#isChallenged ? "" : LOGIN.exec(line)?.[0];
    const start = login ?? PERSONAL.exec(line)?.[0];
    this.#isLoggingIn = login !== undefined;
    this.#publish(">", start === undefined ? impersonal(line) : `${start} ${HIDDEN}`.trim());
  }

  /** `size` is that of the data that came with it. */
  received(line: string, size = 0): void {
    if (!isTracing()) return;
    this.#isChallenged = this.#isLoggingIn && CHALLENGE.test(line);
    // A server may repeat what it was told.
    const status = this.#isLoggingIn ? (STATUS.exec(line)?.[0] ?? "") : /^\* ACL\b/i.exec(line)?.[0];
    const shown = status === undefined ? impersonal(line) : `${status} ${HIDDEN}`.trim();
    this.#publish("<", size ? `${shown} [${size} bytes]` : shown);
  }

  note(event: string): void {
    if (isTracing()) this.#publish("-", impersonal(event));
  }

  #publish(direction: string, text: string): void {
    lines.publish(`${this.#name} ${direction} ${text}`);
  }
}

function impersonal(line: string): string {
  return line
    .slice(0, MAX_LINE)
    .split(/[\r\n]/)[0]
    .replace(/"(?:[^"\\]|\\.?)*"?/g, '"…"')
    .replace(/[^\s<]+@[^\s>]+/g, "…@…");
}

/** A server's answer to a login, for an error message: it may repeat the secret, as it is or in SASL's base64. */
export function withoutSecret(answer: string, secret: string | undefined): string {
  if (!secret) return answer;
  const hide = (word: string) => (Buffer.from(word, "base64").includes(secret) ? HIDDEN : word);
  return answer.replace(/[A-Za-z\d+/]{4,}={0,2}/g, hide).replaceAll(secret, HIDDEN);
}
