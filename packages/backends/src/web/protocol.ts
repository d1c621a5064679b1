// What all the protocols have in common.

import { type Host, TopiError } from "@topi/core";
import type { WebOptions } from "./options.ts";
import type { WebState } from "./state.ts";
import { cited } from "./url.ts";

export interface Request {
  readonly url: string;
  /** Makes it a POST. */
  readonly body?: { readonly type: string; readonly bytes: Uint8Array };
  /** The URL of what led here. Undefined if the user named it. */
  readonly from?: string;
  /** A frame or an image, which the user did not ask for by itself. */
  readonly isEmbedded?: boolean;
  /** Its URL holds a password, and so is kept out of the history and the cache. */
  readonly isSecret?: boolean;
  /** The media type to take it for, whatever its server says. */
  readonly type?: string;
  /** Ask the server, though the cache has a fresh copy. */
  readonly reload?: boolean;
}

/** A reply whose body is still to come. Read it, or discard it. */
export interface Reply {
  /** Where the redirects ended, less any password. */
  readonly url: string;
  /** A media type, or "" if nothing says. */
  readonly type: string;
  readonly charset?: string;
  readonly size?: number;
  /** The name that the server would have it saved under. */
  readonly filename?: string;
  /** Why it is not what was asked for, though it can be shown: "404 Not Found". */
  readonly failure?: string;
  /** It answers the form itself, and no redirect that followed. */
  readonly isPosted?: boolean;
  /** For the page's information: headers, certificates. */
  readonly details?: readonly (readonly [name: string, value: string])[];
  readonly body: AsyncIterable<Buffer>;
  discard(): void;
}

/** What a protocol is given for a request. */
export interface Errand {
  readonly options: WebOptions;
  readonly state: WebState;
  readonly ask: Host["ask"];
  /** What has let the user in, by server. It is never stored. */
  readonly logins: Map<string, string>;
  /** Milliseconds of silence after which a server counts as dead. */
  readonly timeout: number;
  readonly signal: AbortSignal;
}

export type Protocol = (request: Request, errand: Errand) => Promise<Reply>;

export const GOPHER_MENU = "application/gopher-menu";
/** Text that may end in a lone dot. */
export const GOPHER_TEXT = "text/x-gopher";

/** A reply that is at hand. */
export function replyOf(head: Omit<Reply, "body" | "discard">, content: Buffer | string): Reply {
  const bytes = typeof content === "string" ? Buffer.from(content) : content;
  const body = async function* () {
    yield bytes;
  };
  return { size: bytes.length, ...head, body: body(), discard() {} };
}

export function parseMediaType(text = ""): { type: string; charset?: string } {
  return {
    type: text.split(/[;,]/)[0].trim().toLowerCase(),
    charset: /;\s*charset\s*=\s*"?([^\s";]+)/i.exec(text)?.[1],
  };
}

/** The user's answer to a server's question. */
export async function answer({ ask }: Errand, url: string, question: string, secret = false): Promise<string> {
  const text = await ask(`${question.replace(/[:\s]+$/, "")}: `, { secret });
  if (text !== undefined) return text;
  throw new TopiError("usage", `${cited(url)} asks for input: ${question}`, { hint: 'Put it after a "?" in the URL.' });
}
