/** Whose NoCeM notices hide articles. */
export interface NocemOptions {
  /** Where notices are posted, such as `news:news.lists.filters`. They need not be subscribed to. */
  readonly groups: readonly string[];
  readonly issuers: readonly Issuer[];
}

export interface Issuer {
  /** The fingerprint of their key, which must be in your GnuPG keyring. */
  readonly key: string;
  /** The types of notice to heed, such as "spam". By default, all. */
  readonly types?: readonly string[];
}
