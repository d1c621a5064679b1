import type { Context } from "../groups/context.ts";
import type { Group } from "../groups/group.ts";
import type { Server } from "../groups/server.ts";
import type { WritingConfig, WritingSettings } from "./config.ts";
import type { Shelf } from "./draft.ts";

/** What writing needs of a reader. */
export interface Library {
  readonly servers: readonly Server[];
  group(source: string, options?: { signal?: AbortSignal }): Promise<Group>;
  locate(source: string): { server: Server; group?: string };
}

/** All that composing and sending work with, as of the present config. */
export interface Desk {
  readonly library: Library;
  readonly context: Context;
  readonly shelf: Shelf;
  readonly config: WritingConfig;
  readonly settings: WritingSettings;
}
