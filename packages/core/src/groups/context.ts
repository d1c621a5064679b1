import type { Host } from "../backend.ts";
import type { ScoreDirectory } from "../interop/score-directory.ts";
import type { Ranges } from "../marks/ranges.ts";
import type { ReaderSettings } from "../settings.ts";
import type { Store } from "../store/store.ts";
import type { Scoring } from "../summary/rulebook.ts";
import type { Emitter } from "../support/async.ts";
import type { Errands } from "./errands.ts";
import type { Group } from "./group.ts";
import type { History } from "./history.ts";
import type { Neighbours } from "./neighbours.ts";
import type { GroupParameters } from "./parameters.ts";
import type { Server } from "./server.ts";
import type { Topics } from "./topics.ts";

/** What a reader shares with its servers and groups. */
export interface Context {
  readonly store: Store;
  readonly topics: Topics;
  readonly history: History;
  readonly neighbours: Neighbours & { groups(options?: { level?: number }): Group[]; servers(): readonly Server[] };
  readonly dataDirectory: string;
  readonly cacheDirectory: string;
  readonly errands: Errands;
  offline: boolean;
  readonly readOnly: boolean;
  readonly ask: Host["ask"];
  /** For faults that stop nothing. */
  readonly warn: (problem: Error) => void;
  /** Anything that a group list shows. */
  readonly changed: Emitter;
  readonly arrived: Emitter<Arrival>;
  /** How many headers a check that reads them on its way has come across. */
  readonly scanned: Emitter<number>;
  readonly scoreFiles: ScoreDirectory;
  scoring: Scoring;
  settings: ReaderSettings;
  parameters: readonly GroupParameters[];
}

/** Unread articles that a check found, and the last one did not. */
export interface Arrival {
  readonly group: Group;
  readonly articles: Ranges;
}

export interface Cancellable {
  readonly signal?: AbortSignal;
}

/** For the backend contract, which always passes a signal. */
export const NEVER: AbortSignal = new AbortController().signal;
