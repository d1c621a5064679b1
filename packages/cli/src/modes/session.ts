import type { Reader } from "@topi/core";
import type { Settings } from "../config/settings.ts";

/** What the buffers of a running Topi share. */
export interface Session {
  readonly reader: Reader;
  readonly settings: Settings;
  reloadConfig(): Promise<void>;
}
