import type { MarkKind, Marks } from "./marks/marks.ts";
import type { MarkUpdate } from "./marks/merge.ts";
import type { Ranges } from "./marks/ranges.ts";

/** Where a server's groups come from: what `nntp()`, `mbox()` and `maildir()` return. Making one does no I/O. */
export interface SelectMethod {
  /** Says which server this is, such as `nntp://news.example.org:119`. State follows it when a server is renamed. */
  readonly address: string;
  /** Mail groups show read mail, and new ones are subscribed to. */
  readonly mail?: boolean;
  /** Needs the network: its articles are cached, and it is left alone when offline. */
  readonly remote?: boolean;
  /** A remote one that keeps its articles itself. It is opened offline too, and must then heed `host.offline`. */
  readonly keepsArticles?: boolean;
  /** The path of a .newsrc that is kept in step with the server's groups, for other readers. */
  readonly newsrc?: string;
  open(host: Host): Promise<Backend>;
  /** The name of the group that another address points at, if it lies inside this server. */
  groupAt?(address: string): string | undefined;
  /** The one spelling of a group's name, where the server takes several. */
  canonical?(group: string): string;
}

/** What Topi does for a backend. */
export interface Host {
  /** A private directory, which may not exist yet, for what the backend can rebuild. */
  readonly cacheDirectory: string;
  /** Where the state is, for what a backend shares with the browser. @internal */
  readonly dataDirectory?: string;
  /**
   * Numbers the articles of a backend that has no lasting numbers of its own. Give the keys of all the
   * group's articles, oldest first: strings, or 64-bit hashes as pairs. A key gets the same number every time.
   */
  number(group: string, keys: readonly string[] | Uint32Array): Uint32Array;
  readonly records: Records;
  readonly offline: boolean;
  /** Topi then calls nothing that writes, but a backend must not write of its own accord either. */
  readonly readOnly: boolean;
  /** Asks the user. Undefined if there is nobody to ask. */
  ask(prompt: string, options: { secret: boolean }): Promise<string | undefined>;
  warn(message: string): void;
}

/**
 * What a backend cannot rebuild, kept in Topi's state and committed as it is set. Scopes and keys are its own, except
 * that `topi/…` is Topi's, and that `group NAME` follows a group that was opened alone and later joins a server.
 */
export interface Records {
  get(scope: string, key: string): Uint8Array | undefined;
  /** In the order that they were first set. */
  keys(scope: string): string[];
  set(scope: string, key: string, value: Uint8Array | string): void;
  delete(scope: string, key: string): void;
  /** All or nothing, and with other processes locked out. `work` must not be async. */
  transaction<T>(work: () => T): T;
}

/**
 * The select-method contract: four methods, and capabilities that are there or not.
 * Failures are thrown as TopiError; a missing group or article is of kind "not-found".
 */
export interface Backend {
  groups(signal: AbortSignal): Promise<GroupInfo[]>;
  /** What the group holds now. Called for many groups at once. */
  check(group: string, options: CheckOptions): Promise<GroupStatus>;
  /** The headers of those wanted articles that exist, best newest first. A batch is used up before the next is asked for. */
  headers(group: string, wanted: Ranges, signal: AbortSignal): AsyncIterable<HeaderBatch>;
  article(group: string, number: number, signal: AbortSignal): Promise<Uint8Array>;

  /** Keeps marks where other programs see them. */
  readonly marks?: {
    readonly kinds: readonly MarkKind[];
    update(group: string, updates: readonly MarkUpdate[]): Promise<void>;
  };
  /** For a remote server that is not for mail. The article has CRLF line ends. Resolves to the refusal, if any. */
  post?(article: Uint8Array, handover: Handover): Promise<Refusal | undefined>;
  readonly storage?: Storage;
  readonly folders?: Folders;
  /** Who may do what in a group: rights as letters (RFC 4314), by user. Null removes a user's entry. */
  readonly acl?: {
    list(group: string): Promise<Record<string, string>>;
    set(group: string, user: string, rights: string | null): Promise<void>;
  };
  /** Changes the active script of a mail server's own filter (RFC 5228). It is empty if there is none. */
  readonly sieve?: { edit(change: (script: string) => string, signal: AbortSignal): Promise<void> };
  /**
   * A large article without the content of its attachments, or undefined if it is as well fetched whole.
   * Each part that was left out has an empty body, and its decoded size in the field `X-Topi-Omitted`.
   */
  preview?(group: string, number: number, signal: AbortSignal): Promise<Uint8Array | undefined>;
  /** Finds an article anywhere on the server, with its number if it is in `group`. */
  find?(group: string, messageId: string, signal: AbortSignal): Promise<{ bytes: Uint8Array; number?: number }>;
  /** For a remote server: which of `among` have all of the terms. */
  readonly search?: {
    readonly seesBodies: boolean;
    find(group: string, terms: readonly SearchTerm[], among: Ranges, signal: AbortSignal): Promise<Ranges>;
  };
  newGroups?(since: Date, signal: AbortSignal): Promise<GroupInfo[]>;
  /**
   * Calls `changed` when the group may have changed, and returns the function that stops watching.
   * All subscribed groups are watched; `isOpen` says that this one is being read.
   */
  watch?(group: string, changed: () => void, isOpen: boolean): () => void;
  close?(): Promise<void>;
}

/** A word or phrase. "text" is anywhere, "to" takes in Cc, and "attachment" has no text. */
export interface SearchTerm {
  readonly field: "text" | "from" | "to" | "subject" | "body" | "attachment";
  readonly text: string;
  readonly isPrefix?: boolean;
}

export interface Handover {
  readonly signal: AbortSignal;
  /** To be called just before the message itself is sent. If anything is thrown after that, it may have gone. */
  commit(): void;
}

/** A server's "no" to a message. */
export interface Refusal {
  /** Who said it, and their own words. */
  readonly reason: string;
  readonly temporary: boolean;
  /** If it is for one recipient alone. */
  readonly recipient?: string;
}

/** Each call returns only once its change is safe on the disk or the server. */
export interface Storage {
  /** Returns the new article's number. `marks` are kept as far as the format can. */
  append(group: string, bytes: Uint8Array, options: { marks: readonly MarkKind[]; date?: Date }): Promise<number>;
  /** Keeps the article's number and flags. Without it, Topi appends and then deletes. */
  replace?(group: string, number: number, bytes: Uint8Array): Promise<void>;
  /** Articles that are gone already are no error. */
  delete(group: string, articles: Ranges): Promise<void>;
  /** Within the server, keeping flags and dates. Without it, Topi appends and then deletes. */
  move?(group: string, articles: Ranges, target: string): Promise<void>;
  /** When articles arrived, which a copy then keeps. Without it, the dates in their heads are used. */
  dates?(group: string, articles: Ranges): Promise<Map<number, Date>>;
  /** Removes for good what `delete` could only hide. */
  expunge?(group: string): Promise<void>;
}

export interface Folders {
  create(group: string): Promise<void>;
  /** Never over another group. `moved` hears of each further one that goes along, such as a subfolder. */
  rename(group: string, to: string, moved?: (from: string, to: string) => void): Promise<void>;
  /** Refuses a group that holds articles. */
  delete(group: string): Promise<void>;
}

/** What a mail folder is for (RFC 6154). */
export type Role = "inbox" | "sent" | "drafts" | "trash" | "junk" | "archive" | "all" | "flagged";

export interface CheckOptions {
  /** The group is being entered, so an estimate will not do if better can be had. */
  readonly thorough: boolean;
  readonly signal: AbortSignal;
  /** Takes any headers that the check comes across anyway, so that they need not be asked for. */
  readonly headers?: (batch: HeaderBatch) => void;
}

export interface GroupInfo {
  /** Empty for the only group of a server, which then goes by the server's name. */
  readonly name: string;
  readonly description?: string;
  readonly role?: Role;
  /** The topics to put a new group in, outermost first, inside its server's. */
  readonly topics?: readonly string[];
  /** Given if it comes free with the list; it may be an estimate. */
  readonly articles?: Ranges;
}

export interface GroupStatus {
  /** A number is never given to another article. */
  readonly articles: Ranges;
  /** Some of those numbers may be gaps. */
  readonly estimated?: boolean;
  /** Changes whenever an article that keeps its number is edited, so that its cached headers are dropped. */
  readonly edition?: string;
  readonly description?: string;
  /** Why this may be out of date: the group can be read, and shows the reason. */
  readonly error?: Error;
  /** The marks that the backend holds, for each kind that it knows. */
  readonly marks?: Partial<Marks>;
}

export type HeaderBatch = readonly Head[] | Nov;

export interface Head {
  readonly number: number;
  /** The start of the article: its whole head, and as much body as is at hand for counting lines. */
  readonly bytes: Uint8Array;
  /** The size of the whole article, if `bytes` is not all of it. */
  readonly size?: number;
}

/** Overview lines as news servers keep them (RFC 3977 §8.3). */
export interface Nov {
  readonly nov: Uint8Array;
  /** One for each line, in place of the lines' own. */
  readonly numbers?: Uint32Array;
}
