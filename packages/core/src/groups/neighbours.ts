import type { Host } from "../backend.ts";
import type { Group } from "./group.ts";

/** What a backend whose groups are made of other groups gets, beside what every backend does. */
export interface Neighbours {
  /** The subscribed ones. */
  groups(): Group[];
  /** Looks for the mail folders that no check has come across yet. */
  discover(signal?: AbortSignal): Promise<void>;
  group(source: string, signal?: AbortSignal): Promise<Group>;
  /** Returns the function that stops listening. */
  onChange(listener: () => void): () => void;
}

export interface NeighbourHost extends Host, Neighbours {
  /** Those that one of the backend's own groups was given. */
  parameters(group: string): Record<string, unknown>;
}
