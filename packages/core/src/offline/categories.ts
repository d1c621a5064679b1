import type { Context } from "../groups/context.ts";
import type { Group } from "../groups/group.ts";
import type { Names, Rule } from "../scoring/rules.ts";
import { inScope } from "../scoring/scope.ts";
import { validateRules } from "../splitting/schema.ts";
import { TopiError } from "../support/errors.ts";
import { compilePredicate, type Limits, type Predicate } from "./predicate.ts";

/** Says which unread articles of some groups are downloaded. */
export interface Category {
  /** "short" by default. */
  readonly predicate?: Predicate;
  /** Added to the group's own scoring, for `low` and `high`. */
  readonly score?: readonly Rule[];
  /** Beside those that name it in their parameter `agent-category`. */
  readonly groups?: Names;
}

export interface AgentConfig extends Limits {
  readonly categories?: Readonly<Record<string, Category>>;
}

const DEFAULT = "default";
const NOTE = "agent categories";
const CATEGORY = "agent-category";

/** The config's categories, and those that were made in the reader. @internal */
export class Categories {
  readonly #context: Context;
  readonly #configured: Readonly<Record<string, Category>>;

  constructor(context: Context, { categories = {} }: AgentConfig) {
    this.#context = context;
    this.#configured = categories;
  }

  all(): Map<string, Category> {
    return new Map(Object.entries({ [DEFAULT]: {}, ...this.#stored, ...this.#configured }));
  }

  /** Undefined for a group that has been taken out of them all. */
  nameOf(group: Group, all = this.all()): string | undefined {
    const named = group.parameter(CATEGORY);
    if (named === false) return undefined;
    if (typeof named === "string" && all.has(named)) return named;
    return [...all].find(([, { groups }]) => groups !== undefined && inScope(groups, group))?.[0] ?? DEFAULT;
  }

  assign(group: Group, name: string | undefined): void {
    group.setParameter(CATEGORY, name ?? false);
  }

  add(name: string, category: Category = {}): void {
    if (!name || this.all().has(name))
      throw new TopiError("usage", name ? `There is a category ${name} already` : "A category needs a name");
    this.set(name, category);
  }

  /** Undefined removes it. */
  set(name: string, category: Category | undefined): void {
    if (Object.hasOwn(this.#configured, name)) {
      throw new TopiError("usage", `The category ${name} is in the config`, { hint: "Change it there." });
    }
    if (!category && name === DEFAULT) throw new TopiError("usage", "The default category cannot be killed");
    const { predicate = "short", score = [] } = category ?? {};
    compilePredicate(predicate);
    validateRules(score, (index) => ["score", index]);
    const { store, history, changed } = this.#context;
    const write = (value: Category | undefined) => {
      store.transaction(() => store.setNote(NOTE, JSON.stringify({ ...this.#stored, [name]: value }, onlyData)));
      changed.emit();
    };
    const old = new Map(Object.entries(this.#stored)).get(name);
    write(category);
    history.record(`the category ${name}`, () => write(old));
  }

  get #stored(): Record<string, Category> {
    return JSON.parse(this.#context.store.note(NOTE) ?? "{}");
  }
}

function onlyData(_: string, value: unknown): unknown {
  if (typeof value !== "function" && !(value instanceof RegExp)) return value;
  throw new TopiError("usage", "A category with a function or a regexp can be kept only in the config");
}
