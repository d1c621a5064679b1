import { isAbsolute, join } from "node:path";
import { expandPath } from "@topi/core";

function xdg(variable: string, fallback: string): string {
  const value = process.env[variable];
  return join(value && isAbsolute(value) ? value : expandPath(fallback), "topi");
}

export function defaultPaths(): { config: string; dataDirectory: string; cacheDirectory: string } {
  return {
    config: join(xdg("XDG_CONFIG_HOME", "~/.config"), "config.ts"),
    dataDirectory: xdg("XDG_DATA_HOME", "~/.local/share"),
    cacheDirectory: xdg("XDG_CACHE_HOME", "~/.cache"),
  };
}
