import { type Group, overrideSettings, type Reader } from "@topi/core";
import type { Additions, Hooks } from "../config/extension.ts";
import { SETTINGS, type Settings } from "../config/settings.ts";
import type { BrowserService } from "./web/service.ts";

type Rest<F> = F extends (ui: never, ...rest: infer Values) => unknown ? Values : never;

/** What the buffers of a running Topi share. */
export interface Session {
  readonly reader: Reader;
  readonly browser: BrowserService;
  readonly settings: Settings;
  /** What the config and its extensions add, as far as they are switched on. */
  readonly additions: Required<Pick<Additions, "formats" | "treatments">>;
  readonly configPath: string;
  reloadConfig(): Promise<void>;
  runHooks<Name extends keyof Hooks>(name: Name, ...values: Rest<Hooks[Name]>): void;
}

export function settingsOf({ settings }: Session, group: Group): Settings {
  return overrideSettings(SETTINGS, settings, group.parameters);
}
