/** What RSS, RDF, Atom and JSON Feed are all read into. URLs are absolute if anything said what they are relative to. */
export interface Feed extends Metadata {
  readonly items: readonly Item[];
}

/** What is said alike of a feed and of an item. Times are milliseconds since 1970. */
export interface Metadata {
  readonly id?: string;
  readonly title?: Text;
  readonly summary?: Text;
  /** Its web page. */
  readonly link?: string;
  readonly links: readonly Link[];
  readonly authors: readonly Person[];
  readonly categories: readonly string[];
  readonly published?: number;
  readonly updated?: number;
}

export interface Item extends Metadata {
  readonly content?: Text;
  /** The feed that an aggregator took it from. */
  readonly source?: Metadata;
  /** The id of the item that it answers (RFC 4685). */
  readonly inReplyTo?: string;
}

export interface Text {
  readonly type: "text" | "html";
  readonly value: string;
  /** What the links in it are relative to. */
  readonly base?: string;
  /** Whether the feed said so, with xml:base. */
  readonly isBaseStated?: boolean;
}

export interface Link {
  /** As in Atom: "alternate", "enclosure", "replies" and others. */
  readonly rel: string;
  readonly href: string;
  readonly type?: string;
  readonly title?: string;
  readonly length?: number;
}

export interface Person {
  readonly name?: string;
  readonly email?: string;
  readonly url?: string;
}

/** `reference` as it is, unless it is relative and can be resolved. */
export function resolve(reference: string, base: string | undefined): string {
  return /^[a-z][a-z\d+.-]*:/i.test(reference) ? reference : (URL.parse(reference, base)?.href ?? reference);
}
