import type { PageElement } from "@topi/core";

/** A page that has been fetched. Gemtext and gopher menus are seen as HTML. */
export interface SitePage {
  readonly url: string;
  /** As it came, decoded. */
  readonly source: string;
  readonly bytes: Uint8Array;
  /** Its media type. */
  readonly type: string;
  select(selector: string): PageElement[];
  first(selector: string): PageElement | undefined;
  /** Another page, by a URL that may be relative to this one. */
  fetch(url: string): Promise<SitePage>;
}

/** What may be known of an article, from an index or from its own page. */
export interface ArticleFacts {
  readonly subject?: string;
  readonly from?: string;
  readonly date?: Date | string;
  /** Without angle brackets. By default it is made from the URL. */
  readonly messageId?: string;
  /** Its ancestors, the parent last: their Message-IDs, or their URLs. */
  readonly references?: readonly string[];
  /** Its content. */
  readonly html?: string;
  readonly text?: string;
  /** All of it, as a mail message, in place of the rest. */
  readonly message?: Uint8Array;
}

/** An article as an index lists it. Its URL is its identity. */
export interface Headline extends ArticleFacts {
  readonly url: string;
}

type Finder<T> = string | ((page: SitePage) => T | Promise<T>);

export interface SiteOptions {
  /** How many index pages a check may read; 2. */
  readonly indexRange?: number | "last" | "all";
  /** Fetch each article when it is found, not when it is read. */
  readonly prefetch?: boolean;
  /** Keep an article's images in it. */
  readonly images?: boolean;
  /** Drop read articles for good this many days after they were found, unless they are ticked or dormant. */
  readonly expiryDays?: number;
}

/** A web site as a group. Strings are CSS selectors. */
export interface Site extends SiteOptions {
  /** Its index: the page that lists its latest articles. */
  readonly url: string;
  /** The articles of an index, newest first: links, or elements whose first link is one. */
  readonly items: Finder<readonly Headline[]>;
  /** These four are looked for inside each item, and `from` and `date` also in the article's page. */
  readonly link?: string;
  readonly subject?: string;
  readonly from?: string;
  readonly date?: string;
  /** The link from an index to the one before it. */
  readonly older?: Finder<string | undefined>;
  /** If `url` lists indexes and not articles, as an archive lists its months: their links, newest first. */
  readonly indexes?: Finder<readonly string[]>;
  /** The article in its page. Without it, the reader view is taken. */
  readonly content?: Finder<ArticleFacts>;
  /** What to leave out of the article's page. */
  readonly remove?: string;
}
