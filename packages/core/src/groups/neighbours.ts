import type { Host } from "../backend.ts";
import type { Ranges } from "../marks/ranges.ts";
import type { Group } from "./group.ts";

export interface Searcher {
  /** Goes up as the index grows. */
  readonly revision: number;
  /** The articles of each of the groups, and what is to be said of the search. */
  find(query: string, groups: readonly Group[], signal?: AbortSignal): Promise<{ articles: Ranges[]; notes: string[] }>;
}

/** What a backend whose groups are made of other groups gets, beside what every backend does. */
export interface Neighbours {
  /** The subscribed ones. */
  groups(): Group[];
  /** Looks for the mail folders that no check has come across yet. */
  discover(signal?: AbortSignal): Promise<void>;
  group(source: string, signal?: AbortSignal): Promise<Group>;
  search(): Promise<Searcher>;
  /** Returns the function that stops listening. */
  onChange(listener: () => void): () => void;
}

export interface NeighbourHost extends Host, Neighbours {
  /** Those that one of the backend's own groups was given. */
  parameters(group: string): Record<string, unknown>;
}
