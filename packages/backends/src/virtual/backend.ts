import {
  Composite,
  type Folders,
  type Group,
  inScope,
  isComposite,
  isOriginal,
  type NeighbourHost,
  type Recipe,
  TopiError,
} from "@topi/core";
import { isSaved, type VirtualOptions } from "./method.ts";

/** The scope of the records that name the groups made in the reader. Their parameters `parts` and `query` define them. */
const MADE = "made";

export class Virtual extends Composite {
  readonly #definitions: VirtualOptions["groups"];
  readonly #host: NeighbourHost;
  #hasDiscovered = false;

  constructor(definitions: VirtualOptions["groups"], host: NeighbourHost) {
    super(host);
    this.#definitions = definitions;
    this.#host = host;
  }

  async groups() {
    return this.#names().map((name) => ({ name }));
  }

  readonly folders: Folders = {
    create: async (name) => this.#make(name),
    delete: async (name) => this.#unmake(name),
    rename: async (name, to) =>
      this.#host.records.transaction(() => {
        this.#unmake(name);
        this.#make(to);
      }),
  };

  async recipe(name: string, signal?: AbortSignal): Promise<Recipe> {
    const host = this.#host;
    if (!this.#names().includes(name)) throw new TopiError("not-found", `No virtual group is named ${name}`);
    if (!this.#hasDiscovered) await host.discover(signal);
    this.#hasDiscovered = true;

    const defined = Object.hasOwn(this.#definitions, name) ? this.#definitions[name] : [];
    const configured = isSaved(defined) ? defined : { query: undefined, parts: defined };
    const own = host.parameters(name);
    const query = typeof own.query === "string" ? own.query : configured.query;
    const patterns = [configured.parts ?? [], [own.parts].flat().filter((part) => typeof part === "string")].flat();
    if (query !== undefined && patterns.length === 0) return { query, groups: host.groups().filter(isOriginal) };

    let error: Error | undefined;
    const found = patterns.map(async (pattern): Promise<Group[]> => {
      if (typeof pattern !== "string" || /[*?]/.test(pattern))
        return host.groups().filter((group) => inScope(pattern, group));
      try {
        return [await host.group(pattern, signal)];
      } catch (cause) {
        error ??= cause as Error;
        return [];
      }
    });
    // One made of others could come to hold itself.
    const groups = [...new Set((await Promise.all(found)).flat())].filter((group) => !isComposite(group));
    return { query, groups, error };
  }

  #names(): string[] {
    return [...new Set([...Object.keys(this.#definitions), ...this.#host.records.keys(MADE)])];
  }

  #make(name: string): void {
    if (!name || this.#names().includes(name))
      throw new TopiError("usage", name ? `${name} exists already` : "A group needs a name");
    this.#host.records.set(MADE, name, "");
  }

  #unmake(name: string): void {
    if (Object.hasOwn(this.#definitions, name))
      throw new TopiError("usage", `${name} is in the config`, { hint: "Change it there." });
    this.#host.records.delete(MADE, name);
  }
}
