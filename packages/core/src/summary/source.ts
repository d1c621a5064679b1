import type { Article } from "../article/article.ts";
import type { MarkChange, Marks } from "../marks/marks.ts";
import type { Ranges } from "../marks/ranges.ts";
import type { Overview } from "../overview/overview.ts";
import type { SourcedRule } from "../scoring/rules.ts";
import type { ReaderSettings } from "../settings.ts";
import type { Rulebook } from "./rulebook.ts";

export interface HeaderSource {
  readonly overview: Overview;
  /** Adds to the overview those of `wanted` that it lacks. */
  load(wanted: Ranges, signal?: AbortSignal, progress?: (done: number, total: number) => void): Promise<void>;
}

/** What a summary needs of its group. */
export interface SummarySource {
  readonly name: string;
  readonly articles: Ranges;
  readonly unread: Ranges;
  readonly marks: Marks;
  readonly persistent: Ranges;
  readonly downloadMarks: Ranges;
  article(which: number | string, options?: { signal?: AbortSignal }): Promise<Article>;
  /** @internal */
  readonly showsRead: boolean;
  /** @internal */
  readonly settings: ReaderSettings;
  /** @internal */
  readonly edition: string;
  /** @internal */
  openHeaders(): HeaderSource;
  /** @internal */
  rulebook(more: readonly string[], passing: readonly SourcedRule[]): Rulebook;
  /** @internal */
  visited(highest: number, hasRead: boolean): void;
  /** @internal */
  readonly seen: number;
  /** @internal */
  readonly copies: {
    readElsewhere(overview: Overview, articles: Ranges): Ranges;
    repeated(overview: Overview, fresh: Ranges, listed: Ranges): Ranges;
    share(overview: Overview, read: Ranges): void;
    find(messageId: string, signal?: AbortSignal): Promise<Article | undefined>;
  };
  /** @internal */
  restoreMarks(marks: Marks, articles: Ranges): void;
  /** @internal */
  changeMarks(change: MarkChange, articles: Ranges, byUser?: boolean): void;
}
