import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

/** Where Topi is installed. */
export function packageRoot(): string {
  let directory = dirname(fileURLToPath(import.meta.url));
  while (!existsSync(join(directory, "bin", "topi.js")) && directory !== dirname(directory))
    directory = dirname(directory);
  return directory;
}

export function manifest(): { version: string; exports: { ".": { types: string } } } {
  return JSON.parse(readFileSync(join(packageRoot(), "package.json"), "utf8"));
}
