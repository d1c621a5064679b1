import type { Config } from "../config/config.ts";
import { globalMode } from "../editor/global-mode.ts";
import { helpMode } from "../editor/help.ts";
import { Keymaps } from "../editor/keymaps.ts";
import { minibufferMode } from "../editor/minibuffer.ts";
import { articleMode } from "../modes/article/mode.ts";
import { browseMode } from "../modes/browse/mode.ts";
import { groupMode } from "../modes/group/mode.ts";
import { summaryMode } from "../modes/summary/mode.ts";

const MODES = [groupMode, browseMode, summaryMode, articleMode, helpMode, minibufferMode, globalMode];

/** Throws a ConfigError for a binding that makes no sense. */
export function keymapsFor(config: Config): Keymaps {
  return new Keymaps(MODES, config.keys);
}
