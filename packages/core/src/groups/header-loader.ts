import type { Head, HeaderBatch } from "../backend.ts";
import { Ranges } from "../marks/ranges.ts";
import { ColumnFile } from "../overview/column-file.ts";
import { Ingest } from "../overview/ingest.ts";
import { Overview } from "../overview/overview.ts";
import type { HeaderSource } from "../summary/source.ts";
import { Queue, slices } from "../support/async.ts";
import { isKind } from "../support/errors.ts";
import { NEVER } from "./context.ts";
import type { Link } from "./link.ts";

/** Raise it whenever the overview's columns, or what is put in them, change. */
const FORMAT = 1;
const ANY = Ranges.span(1, Number.MAX_SAFE_INTEGER - 1);

interface Target {
  readonly link: Link;
  readonly group: string;
  /** Names its cache. */
  readonly key: string;
  readonly present: Ranges;
  /** Hears of articles that the backend listed but has no headers for. */
  readonly gone: (articles: Ranges) => void;
  /** The persistent articles, which the backend may no longer have. */
  readonly kept: (wanted: Ranges) => Head[];
}

/** A group's overview: what the cache has at once, and the rest from the backend as it is asked for. */
export class HeaderLoader implements HeaderSource {
  readonly overview: Overview;
  readonly #target: Target;
  readonly #file: ColumnFile;
  readonly #ingest: Ingest;
  readonly #queue = new Queue();
  #held: Ranges;

  constructor(target: Target) {
    const { link, key, present } = target;
    const fresh = () => {
      const overview = new Overview();
      return { overview, file: new ColumnFile(link.cache.overviewPath(key), FORMAT, overview.columns) };
    };
    let cached = fresh();
    cached.file.load();
    const mostlyExpired = cached.overview.numbers.intersect(present).size < cached.overview.size / 4;
    if (mostlyExpired && !link.offline && !link.isDown) cached = fresh();
    this.#target = target;
    this.overview = cached.overview;
    this.#file = cached.file;
    this.#ingest = new Ingest(this.overview);
    this.#held = this.overview.numbers;
  }

  load(wanted: Ranges, signal = NEVER, progress?: (done: number, total: number) => void): Promise<void> {
    return this.#queue.run(async () => {
      const { link, group, gone, kept } = this.#target;
      this.take(kept(wanted.subtract(this.#held)));
      const missing = wanted.subtract(this.#held);
      const pause = slices(signal);
      try {
        if (missing.size === 0 || link.offline || link.isResting) return;
        for await (const batch of (await link.backend()).headers(group, missing, signal)) {
          this.take(batch, missing);
          progress?.(missing.intersect(this.#held).size, missing.size);
          await pause();
        }
        if (missing.subtract(this.#held).size) gone(missing.subtract(this.#held));
      } catch (error) {
        // The check has told of that, and what is cached can be read.
        if (!link.isDown || !isKind(error, "network")) throw error;
      } finally {
        // Also after a failure, so that the next try goes on from here.
        this.save();
      }
    });
  }

  /** Adds the articles of `batch` that are not here yet. */
  take(batch: HeaderBatch, wanted = ANY): void {
    const before = this.overview.size;
    this.#ingest.add(batch, wanted.subtract(this.#held));
    this.#held = this.#held.union(Ranges.of(this.overview.number.view(before)));
  }

  save(): void {
    this.#target.link.cache.attempt(() => this.#file.append());
  }
}
