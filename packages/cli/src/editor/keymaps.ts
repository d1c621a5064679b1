import { ConfigError, type Path } from "@topi/core";
import type { Command, Mode } from "./mode.ts";

/** For each mode, keys and the commands that they run. Null unbinds. */
export type Bindings = Readonly<Record<string, Readonly<Record<string, string | null>> | undefined>>;

export interface Continuation {
  readonly key: string;
  /** More keys must follow, for one of `commands`. */
  readonly isPrefix: boolean;
  readonly commands: readonly string[];
}

/** Keys that a terminal cannot tell apart, and other spellings that Emacs takes. */
const SYNONYMS: Record<string, string> = {
  ...{ "C-m": "RET", "<return>": "RET", "C-i": "TAB", "<tab>": "TAB", "C-[": "ESC", "<escape>": "ESC" },
  ...{ "<backspace>": "DEL", "C-@": "C-SPC", "C-/": "C-_", "S-TAB": "<backtab>", "C-M-i": "M-TAB" },
};

/** The keys of every mode: the defaults that commands declare, under the user's own. */
export class Keymaps {
  readonly modes = new Map<string, Mode>();
  readonly #maps = new Map<string, Map<string, string | null>>();

  constructor(modes: readonly Mode[], bindings: Bindings = {}) {
    for (const mode of modes) {
      const { name, commands } = mode;
      const known = this.modes.get(name);
      const map = this.#maps.get(name) ?? new Map<string, string | null>();
      this.modes.set(name, known ? { ...mode, ...known, commands: { ...known.commands, ...commands } } : mode);
      this.#maps.set(name, map);
      for (const command in commands) for (const key of commands[command].keys ?? []) map.set(key, command);
    }
    this.bind(bindings);
  }

  /** `path` says where the config has them. `onFault` gets the error for each that makes no sense. */
  bind(bindings: Bindings, path: Path = ["keys"], onFault?: (error: unknown) => void): void {
    for (const [mode, keys] of Object.entries(bindings)) {
      for (const [key, command] of Object.entries(keys ?? {})) {
        try {
          this.#bind(mode, key, command, [...path, mode]);
        } catch (error) {
          if (!onFault) throw error;
          onFault(error);
        }
      }
    }
  }

  /** A mode and those that it inherits from. */
  lineage(mode: string): string[] {
    const modes = new Set([mode]);
    for (const each of modes) modes.add(this.modes.get(each)?.parent ?? each);
    return [...modes];
  }

  /** The command's name, `true` if `keys` begin a longer binding, or undefined. The first mode that knows wins. */
  lookup(modes: readonly string[], keys: string): string | true | undefined {
    const start = `${keys} `;
    for (const mode of modes) {
      const map = this.#maps.get(mode) ?? new Map<string, string | null>();
      if (map.has(keys)) return map.get(keys) ?? undefined;
      for (const [bound, command] of map) if (command && bound.startsWith(start)) return true;
    }
    return undefined;
  }

  /** The bindings of one mode. */
  bindings(mode: string): { key: string; command: string }[] {
    return [...(this.#maps.get(mode) ?? [])].flatMap(([key, command]) => (command ? [{ key, command }] : []));
  }

  /** Each key that can follow `keys`. */
  continuations(modes: readonly string[], keys: string): Continuation[] {
    const longer = modes.flatMap((mode) => this.bindings(mode)).filter(({ key }) => key.startsWith(`${keys} `));
    return [...new Set(longer.map(({ key }) => key.slice(keys.length + 1).split(" ")[0]))].flatMap((key) => {
      const found = this.lookup(modes, `${keys} ${key}`);
      const further = longer.filter((each) => each.key.startsWith(`${keys} ${key} `)).map(({ command }) => command);
      return found ? [{ key, isPrefix: found === true, commands: found === true ? further : [found] }] : [];
    });
  }

  /** The keys that run a command, where these modes are in force. */
  keysFor(modes: readonly string[], name: string): string[] {
    const keys = new Set<string>();
    for (const mode of modes)
      for (const [key, command] of this.#maps.get(mode) ?? []) if (command === name) keys.add(key);
    return [...keys].filter((key) => this.lookup(modes, key) === name);
  }

  find(name: string, modes: Iterable<string> = this.modes.keys()): { mode: string; command: Command } | undefined {
    for (const mode of modes) {
      const commands = this.modes.get(mode)?.commands ?? {};
      if (Object.hasOwn(commands, name)) return { mode, command: commands[name] };
    }
    return undefined;
  }

  #bind(mode: string, written: string, command: string | null, path: Path): void {
    const map = this.#maps.get(mode);
    if (!map) throw new ConfigError(path, `is no mode; the modes are ${[...this.modes.keys()].join(", ")}`);
    const keys = written.trim().split(/\s+/).map(normalizeKey);
    if (keys.includes(undefined)) throw new ConfigError([...path, written], 'is no key; write it like "C-c t"');
    if (command !== null && !this.find(command)) {
      throw new ConfigError([...path, written], `names "${command}", which is no command; "topi keys" lists them`);
    }
    const key = keys.join(" ");
    for (const other of map.keys()) if (other.startsWith(`${key} `) || key.startsWith(`${other} `)) map.delete(other);
    map.set(key, command);
  }
}

export function normalizeKey(key: string): string | undefined {
  const [, modifiers, base] = /^((?:[CMS]-)*)(.|SPC|RET|TAB|DEL|ESC|<[a-z\d-]+>)$/u.exec(key) ?? [];
  if (!base) return undefined;
  const spelled = ["C-", "M-", "S-"].filter((each) => modifiers.includes(each)).join("") + base;
  return SYNONYMS[spelled] ?? spelled;
}
