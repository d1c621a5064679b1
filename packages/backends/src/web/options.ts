/** "session" forgets them when Topi ends. */
export type CookiePolicy = "keep" | "session" | "refuse";

/** How pages are fetched. */
export interface WebOptions {
  /** One policy, or one for each domain with its subdomains and "*" for the rest; "keep". */
  readonly cookies?: CookiePolicy | Readonly<Record<string, CookiePolicy>>;
  /** For Gemini URLs and all below them: the PEM files of the client certificate to present. */
  readonly identities?: Readonly<Record<string, { readonly cert: string; readonly key: string }>>;
  readonly userAgent?: string;
  /** Seconds of silence after which a server counts as dead; 30. */
  readonly timeout?: number;
}
