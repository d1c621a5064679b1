import { ConfigError } from "@topi/core";
import type { Command, Mode } from "./mode.ts";

/** For each mode, keys and the commands that they run. Null unbinds. */
export type Bindings = Readonly<Record<string, Readonly<Record<string, string | null>> | undefined>>;

/** Keys that a terminal cannot tell apart, and other spellings that Emacs takes. */
const SYNONYMS: Record<string, string> = {
  ...{ "C-m": "RET", "<return>": "RET", "C-i": "TAB", "<tab>": "TAB", "C-[": "ESC", "<escape>": "ESC" },
  ...{ "<backspace>": "DEL", "C-@": "C-SPC", "C-/": "C-_", "S-TAB": "<backtab>", "C-M-i": "M-TAB" },
};

/** The keys of every mode: the defaults that commands declare, under the user's own. */
export class Keymaps {
  readonly modes: ReadonlyMap<string, Mode>;
  readonly #maps = new Map<string, Map<string, string | null>>();

  constructor(modes: readonly Mode[], bindings: Bindings = {}) {
    this.modes = new Map(modes.map((mode) => [mode.name, mode]));
    for (const { name, commands } of modes) {
      const defaults = Object.entries(commands).flatMap(([command, { keys = [] }]) =>
        keys.map((key) => [key, command] as const),
      );
      this.#maps.set(name, new Map(defaults));
    }
    for (const [mode, keys] of Object.entries(bindings)) {
      for (const [key, command] of Object.entries(keys ?? {})) this.#bind(mode, key, command);
    }
  }

  /** The command's name, `true` if `keys` begin a longer binding, or undefined. The first mode that knows wins. */
  lookup(modes: readonly string[], keys: string): string | true | undefined {
    for (const mode of modes) {
      const map = this.#maps.get(mode) ?? new Map<string, string | null>();
      if (map.has(keys)) return map.get(keys) ?? undefined;
      for (const [bound, command] of map) if (command && bound.startsWith(`${keys} `)) return true;
    }
    return undefined;
  }

  /** The bindings of one mode. */
  bindings(mode: string): { key: string; command: string }[] {
    return [...(this.#maps.get(mode) ?? [])].flatMap(([key, command]) => (command ? [{ key, command }] : []));
  }

  /** The keys that run a command, where these modes are in force. */
  keysFor(modes: readonly string[], name: string): string[] {
    const bound = modes.flatMap((mode) => this.bindings(mode)).filter(({ command }) => command === name);
    return [...new Set(bound.map(({ key }) => key))].filter((key) => this.lookup(modes, key) === name);
  }

  find(name: string): { mode: string; command: Command } | undefined {
    const mode = [...this.modes.values()].find(({ commands }) => Object.hasOwn(commands, name));
    return mode && { mode: mode.name, command: mode.commands[name] };
  }

  #bind(mode: string, written: string, command: string | null): void {
    const map = this.#maps.get(mode);
    if (!map) throw new ConfigError(["keys", mode], `is no mode; the modes are ${[...this.modes.keys()].join(", ")}`);
    const keys = written.trim().split(/\s+/).map(normalizeKey);
    if (keys.includes(undefined)) throw new ConfigError(["keys", mode, written], 'is no key; write it like "C-c t"');
    if (command !== null && !this.find(command)) {
      throw new ConfigError(["keys", mode, written], `names "${command}", which is no command; "topi keys" lists them`);
    }
    const key = keys.join(" ");
    for (const other of map.keys()) if (other.startsWith(`${key} `) || key.startsWith(`${other} `)) map.delete(other);
    map.set(key, command);
  }
}

function normalizeKey(key: string): string | undefined {
  const [, modifiers, base] = /^((?:[CMS]-)*)(.|SPC|RET|TAB|DEL|ESC|<[a-z\d-]+>)$/u.exec(key) ?? [];
  if (!base) return undefined;
  const spelled = ["C-", "M-", "S-"].filter((each) => modifiers.includes(each)).join("") + base;
  return SYNONYMS[spelled] ?? spelled;
}
