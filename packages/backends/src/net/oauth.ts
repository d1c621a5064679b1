import { keyName, messageOf, type Records, TopiError } from "@topi/core";
import { isLoopback } from "./account.ts";
import { evaluate, type Password } from "./credentials.ts";

/** An access token from elsewhere, or what Topi needs to renew one itself. */
export type OAuth =
  | { readonly token: Password }
  | {
      readonly tokenUrl: string;
      readonly clientId: string;
      readonly clientSecret?: Password;
      readonly refreshToken: Password;
      readonly scope?: string;
    };

/** A token this near its end is not used. */
const MARGIN_MS = 60_000;

/** Gives a current access token for each login (RFC 6749 §6). */
export class TokenSource {
  readonly #oauth: OAuth;
  readonly #records: Records;
  readonly #timeout: number;
  #current: { token: string; expires: number } | undefined;

  constructor(oauth: OAuth, records: Records, timeout: number) {
    this.#oauth = oauth;
    this.#records = records;
    this.#timeout = timeout;
  }

  /** Call it when the server refuses the token. Says whether a newer one may be had. */
  discard(): boolean {
    const had = this.#current !== undefined;
    this.#current = undefined;
    return had;
  }

  async token(): Promise<string> {
    const oauth = this.#oauth;
    if ("token" in oauth) return evaluate(oauth.token);
    if (this.#current && this.#current.expires > Date.now()) return this.#current.token;

    // Some providers replace the refresh token each time. The latest is kept under the one that was configured.
    const configured = await evaluate(oauth.refreshToken);
    const latest = this.#records.get("oauth", keyName(configured));
    const answer = await this.#post(oauth.tokenUrl, {
      grant_type: "refresh_token",
      refresh_token: latest ? Buffer.from(latest).toString() : configured,
      client_id: oauth.clientId,
      ...(oauth.clientSecret !== undefined && { client_secret: await evaluate(oauth.clientSecret) }),
      ...(oauth.scope && { scope: oauth.scope }),
    });
    if (typeof answer.access_token !== "string") {
      throw new TopiError("login", `${oauth.tokenUrl} gave no token: ${answer.error_description ?? answer.error}`, {
        hint: "The refresh token may have been revoked: get a new one.",
      });
    }
    if (typeof answer.refresh_token === "string") this.#records.set("oauth", keyName(configured), answer.refresh_token);
    this.#current = {
      token: answer.access_token,
      expires: Date.now() + Number(answer.expires_in ?? 0) * 1000 - MARGIN_MS,
    };
    return answer.access_token;
  }

  async #post(url: string, fields: Record<string, string>): Promise<Record<string, unknown>> {
    const request = { method: "POST", body: new URLSearchParams(fields), signal: AbortSignal.timeout(this.#timeout) };
    const response = await fetch(url, { ...request, redirect: "error" }).catch((error: Error) => {
      throw new TopiError("network", `Cannot reach ${url}: ${messageOf(error.cause ?? error)}`);
    });
    if (response.status >= 500 || response.status === 429)
      throw new TopiError("network", `${url} cannot give a token now: status ${response.status}`);
    return Object.assign({ error: `status ${response.status}` }, await response.json().catch(() => undefined));
  }
}

export function isSafeTokenUrl(text: string): boolean {
  return URL.canParse(text) && (new URL(text).protocol === "https:" || isLoopback(new URL(text).hostname));
}
