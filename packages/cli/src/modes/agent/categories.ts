import { type Agent, type Category, count, fit, type Line, messageOf, printable, TopiError } from "@topi/core";
import { Buffer } from "../../editor/buffer.ts";
import type { Editor } from "../../editor/editor.ts";
import { readText } from "../asking.ts";
import type { Session } from "../session.ts";

interface Entry {
  readonly name: string;
  readonly category: Category;
  readonly groups: number;
}

const NAME_COLUMNS = 20;

/** The Agent's categories. */
export class CategoryBuffer extends Buffer {
  readonly mode = "category";
  readonly session: Session;
  override readonly close: () => void;
  readonly #agent: Agent;
  #built: Entry[] | undefined;

  constructor(session: Session, agent: Agent) {
    super();
    this.session = session;
    this.#agent = agent;
    this.close = session.reader.changed.on(() => this.refresh());
  }

  get length(): number {
    return this.#entries.length;
  }

  line(index: number): Line {
    const { name, category, groups } = this.#entries[index];
    const { predicate = "short", score = [] } = category;
    return [
      { text: ` ${fit(printable(name), NAME_COLUMNS)}`, face: "heading" },
      { text: `${count(groups, "group").padStart(10)}  `, face: "quiet" },
      { text: typeof predicate === "string" ? predicate : "a function" },
      { text: score.length ? `  ${count(score.length, "rule")}` : "", face: "quiet" },
    ];
  }

  modeLine(): Line {
    return [{ text: "Categories", face: "mode-line-name" }];
  }

  refresh(): void {
    this.#built = undefined;
  }

  async add(editor: Editor, category: Category = {}): Promise<void> {
    const name = await readText(editor, "New category: ");
    this.#agent.categories.add(name, category);
    this.moveTo(this.#entries.findIndex((entry) => entry.name === name));
  }

  copy(editor: Editor): Promise<void> {
    return this.add(editor, { ...this.#entry.category, groups: undefined });
  }

  kill(): void {
    this.#agent.categories.set(this.#entry.name, undefined);
  }

  async editPredicate(editor: Editor): Promise<void> {
    const { predicate = "short" } = this.#entry.category;
    this.#change({ predicate: await readText(editor, "Predicate: ", String(predicate)) });
  }

  async editScore(editor: Editor): Promise<void> {
    const text = await readText(
      editor,
      'Rules, like {"from": "ada", "score": 10}: ',
      JSON.stringify(this.#entry.category.score)?.slice(1, -1),
    );
    let score: Category["score"];
    try {
      score = JSON.parse(`[${text}]`);
    } catch (error) {
      throw new TopiError("usage", `The rules are not valid JSON: ${messageOf(error)}`);
    }
    this.#change({ score });
  }

  async editGroups(editor: Editor): Promise<void> {
    const text = await readText(
      editor,
      "Groups, with commas between: ",
      [this.#entry.category.groups ?? []].flat().join(", "),
    );
    this.#change({ groups: text.split(/\s*,\s*/).filter(Boolean) });
  }

  #change(change: Category): void {
    const { name, category } = this.#entry;
    this.#agent.categories.set(name, { ...category, ...change });
  }

  get #entry(): Entry {
    return this.#entries[this.point];
  }

  get #entries(): Entry[] {
    if (this.#built) return this.#built;
    const { categories } = this.#agent;
    const all = categories.all();
    const names = this.session.reader
      .groups()
      .flatMap((group) => (this.#agent.covers(group) ? categories.nameOf(group, all) : []));
    this.#built = Array.from(all, ([name, category]) => ({
      name,
      category,
      groups: names.filter((each) => each === name).length,
    }));
    return this.#built;
  }
}
