import type { Article } from "../article/article.ts";
import type { Answer } from "../calendar/invitation.ts";
import type { Group } from "../groups/group.ts";
import { TopiError } from "../support/errors.ts";
import type { Desk } from "./desk.ts";
import type { Origin } from "./draft-record.ts";
import type { Enclosure } from "./encode-body.ts";
import type { Fields, Parent } from "./recipients.ts";

export type StartKind =
  | ("mail" | "news" | "post" | "mailto")
  | ("reply" | "wide-reply" | "very-wide-reply" | "list-reply" | "followup" | "news-followup" | "followup-and-reply")
  | ("forward" | "post-forward" | "resend" | "reissue" | "bounce" | "supersede" | "cancel")
  | Answer;

/** How a message begins. */
export interface Start {
  readonly kind: StartKind;
  /** Where it is written from, which chooses the posting style and the server. */
  readonly group?: Group;
  /** What it answers, forwards or replaces. */
  readonly articles?: readonly Article[];
  readonly quote?: boolean;
  /** Forward as text in the body. */
  readonly inline?: boolean;
  /** For "mailto". */
  readonly url?: string;
  /** In place of those that it would have. */
  readonly fields?: Readonly<Record<string, string>>;
  /** Goes after any quote. */
  readonly body?: string;
}

/** What is particular to one way of starting. @internal */
export interface Sketch {
  readonly fields: Fields;
  readonly body?: string;
  readonly enclosures?: readonly (Enclosure & { label?: string })[];
  readonly mark?: Origin["mark"];
  /** The body is complete, and gets no signature. */
  readonly isFinished?: boolean;
}

/** @internal */
export interface Setting extends Start {
  readonly desk: Desk;
  readonly articles: readonly Article[];
  /** Whether the group takes posts. */
  readonly inNews: boolean;
}

/** @internal */
export function parentsOf({ articles, group, desk }: Setting): Parent[] {
  return articles.map((article) => ({ article, group, config: desk.config }));
}

/** @internal */
export function parentOf(setting: Setting): Parent {
  const [parent] = parentsOf(setting);
  if (!parent) throw new TopiError("usage", `A ${setting.kind} needs an article`);
  return parent;
}
