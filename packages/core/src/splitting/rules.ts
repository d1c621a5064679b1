import type { Article } from "../article/article.ts";
import type { Host } from "../backend.ts";
import type { Condition } from "../scoring/rules.ts";

/**
 * Says which groups a message goes to. A string is a group, in which `$1` or `$<name>` is what a regexp of the rule
 * captured. Of a list, the first member that names any group counts.
 */
export type Split =
  | string
  | readonly Split[]
  | SplitRule
  | { readonly every: readonly Split[] }
  /** It is thrown away, unless another member of an `every` names a group. */
  | { readonly junk: true }
  /** The group that holds the message which it answers. */
  | { readonly withParent: true }
  /** The groups whose `to-list`, `to-address`, `extra-aliases` or `split-regexp` it was sent to. */
  | { readonly byParameter: true }
  | ((article: Article) => Split | undefined | Promise<Split | undefined>);

export interface SplitRule extends Condition {
  readonly into: Split;
  /** What a trace calls the rule. */
  readonly name?: string;
}

/** A place to take mail from that is no group: what `pop3()` returns. */
export interface Maildrop {
  readonly address: string;
  open(host: Pick<Host, "ask">, signal: AbortSignal): Promise<OpenMaildrop>;
}

export interface OpenMaildrop {
  /** One for each message, which lasts as long as it does. */
  readonly keys: readonly string[];
  read(key: string): Promise<Uint8Array>;
  /** Deletes these, and ends the session. */
  close(taken: readonly string[]): Promise<void>;
}

interface Splitting {
  /** The server whose groups the split names. */
  readonly to?: string;
  readonly split?: Split;
  /** For what no rule takes; INBOX. */
  readonly default?: string;
  /** What becomes of a message whose Message-ID has been seen; "keep". */
  readonly duplicates?: "keep" | "warn" | "delete" | { readonly into: string };
}

export interface MailSource extends Splitting {
  /** A maildrop, or a group's name, a path or a URL. Of a directory of mailboxes, all are taken. */
  readonly from: string | Maildrop;
  /** Copy each message once, and leave it there. */
  readonly leave?: boolean;
}

export interface MailConfig extends Splitting {
  readonly sources?: readonly MailSource[];
}
