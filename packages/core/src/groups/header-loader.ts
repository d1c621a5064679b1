import { Ranges } from "../marks/ranges.ts";
import { ColumnFile } from "../overview/column-file.ts";
import { Ingest } from "../overview/ingest.ts";
import { Overview } from "../overview/overview.ts";
import type { HeaderSource } from "../summary/source.ts";
import { Queue, slices } from "../support/async.ts";
import { NEVER } from "./context.ts";
import type { Link } from "./link.ts";

/** Raise it whenever the overview's columns, or what is put in them, change. */
const FORMAT = 1;

interface Target {
  readonly link: Link;
  readonly group: string;
  readonly epoch: string;
  readonly present: Ranges;
  /** Hears of articles that the backend listed but has no headers for. */
  readonly gone: (articles: Ranges) => void;
}

/** A group's overview: what the cache has at once, and the rest from the backend as it is asked for. */
export class HeaderLoader implements HeaderSource {
  readonly overview: Overview;
  readonly #target: Target;
  readonly #file: ColumnFile;
  readonly #queue = new Queue();

  constructor(target: Target) {
    const { link, epoch, present } = target;
    const fresh = () => {
      const overview = new Overview();
      return { overview, file: new ColumnFile(link.cache.overviewPath(epoch), FORMAT, overview.columns) };
    };
    let cached = fresh();
    cached.file.load();
    const mostlyExpired = cached.overview.numbers.intersect(present).size < cached.overview.size / 4;
    if (mostlyExpired && !link.offline) cached = fresh();
    this.#target = target;
    this.overview = cached.overview;
    this.#file = cached.file;
  }

  load(wanted: Ranges, signal = NEVER, progress?: (done: number, total: number) => void): Promise<void> {
    return this.#queue.run(async () => {
      const { link, group, gone } = this.#target;
      const { overview } = this;
      let missing = wanted.subtract(overview.numbers);
      if (missing.size === 0 || link.offline) return;
      const total = missing.size;
      const ingest = new Ingest(overview);
      const pause = slices(signal);
      try {
        for await (const batch of (await link.backend()).headers(group, missing, signal)) {
          const before = overview.size;
          ingest.add(batch, missing);
          missing = missing.subtract(Ranges.of(overview.number.view(before)));
          progress?.(total - missing.size, total);
          await pause();
        }
        if (missing.size) gone(missing);
      } finally {
        // Also after a failure, so that the next try goes on from here.
        link.cache.attempt(() => this.#file.append());
      }
    });
  }
}
