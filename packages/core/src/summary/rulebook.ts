import { existsSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { adaptiveEntries } from "../interop/adaptive.ts";
import { GLOBAL, type ScoreDirectory, stemOf } from "../interop/score-directory.ts";
import { addEntries, age, type NewEntry } from "../interop/score-edits.ts";
import { dayOf } from "../interop/score-entries.ts";
import type { ScoreFile } from "../interop/score-file.ts";
import type { Header } from "../overview/overview.ts";
import { appliesTo } from "../scoring/compiler.ts";
import { EVERY, featuresOf, LESSONS, Taste } from "../scoring/learned.ts";
import type { AdaptiveTable, Policy, Rule, SourcedRule } from "../scoring/rules.ts";
import { Scorer, type Surroundings } from "../scoring/scorer.ts";
import type { ReaderSettings } from "../settings.ts";
import type { Store } from "../store/store.ts";
import { keyName } from "../support/key-hash.ts";

/** The scoring of a whole reader, as its config has it now. */
export interface Scoring {
  readonly entries: readonly (Rule | Policy)[];
  /** Where the config has one of those. */
  sourceOf(index: number): string;
  readonly me?: string;
}

export interface Shelf {
  readonly scoring: Scoring;
  readonly scoreFiles: ScoreDirectory;
  readonly settings: ReaderSettings;
  readonly store: Store;
}

export interface Subject extends Surroundings {
  /** Such as "imap". */
  readonly method: string;
  /** The name that its own score files have. */
  readonly fileName: string;
  /** From the group's parameters, which outrank the config. */
  readonly ownPolicy: Policy;
}

/** All that scores one group at one moment: the config's rules, the score files, and the learned model. */
export class Rulebook {
  readonly scorer: Scorer;
  readonly taste: Taste | undefined;
  readonly policy: Policy & { readonly markBelow: number };
  /** By path. */
  readonly files: ReadonlyMap<string, ScoreFile>;
  readonly homeFile: string;
  readonly #adaptFile: string;
  readonly #shelf: Shelf;
  readonly #load: () => Map<string, ScoreFile>;

  /** `more` are further score files, and `passing` rules that are in no file. */
  constructor(shelf: Shelf, group: Subject, more: readonly string[], passing: readonly SourcedRule[]) {
    const { scoring, scoreFiles, settings, store } = shelf;
    const policies = scoring.entries.filter(
      (entry): entry is Policy => entry.score === undefined && appliesTo(entry, group),
    );
    const configured: Policy = Object.assign({}, ...policies, group.ownPolicy);
    const pathOf = (name: string | undefined, suffix: string) =>
      scoreFiles.resolve(name ?? `${stemOf(group.fileName)}.${suffix}`);
    this.#shelf = shelf;
    this.homeFile = pathOf(configured.homeFile, "SCORE");
    const adaptFileOf = (files: Map<string, ScoreFile>) =>
      pathOf(
        [...files.values()].findLast(({ policy }) => policy.adaptFile)?.policy.adaptFile ?? configured.adaptFile,
        "ADAPT",
      );
    this.#load = () => {
      const paths = [
        ...scoreFiles.find(group, settings.scoreFileLookup),
        ...[this.homeFile].filter(existsSync),
        ...more.filter(existsSync),
      ];
      return scoreFiles.load([...[adaptFileOf(scoreFiles.load(paths))].filter(existsSync), ...paths]);
    };
    const files = this.#load();
    this.files = files;
    this.#adaptFile = adaptFileOf(files);

    const read = [...files.values()];
    // What another reader did in every group yields to the config.
    const policiesOf = (global: boolean) =>
      [...files].flatMap(([path, file]) => ((basename(dirname(path)) === GLOBAL) === global ? [file.policy] : []));
    const policy = Object.assign(
      { markBelow: settings.markBelow, adapt: "off" },
      ...policiesOf(true),
      configured,
      ...policiesOf(false),
    );
    const lastWord = read.findLast((file) => file.wantsAdapting || file.policy.adapt);
    this.policy = lastWord?.wantsAdapting
      ? { ...policy, adapt: configured.adapt?.replace("off", "line") ?? "line" }
      : policy;
    const rules = scoring.entries.flatMap((rule, index) =>
      rule.score === undefined ? [] : [{ rule, source: () => scoring.sourceOf(index) }],
    );
    this.scorer = new Scorer([...rules, ...read.flatMap(({ entries }) => entries), ...passing], group);
    this.taste = settings.learnedScoring ? new Taste(store.lessons.tallies(), settings.learnedScoreLimit) : undefined;
  }

  /** Whether a score file has been changed, added or removed since. */
  get isStale(): boolean {
    const now = this.#load();
    return now.size !== this.files.size || [...now].some(([path, file]) => this.files.get(path) !== file);
  }

  /** The directories in which a change may make it stale. */
  get directories(): string[] {
    const { path } = this.#shelf.scoreFiles;
    return [...new Set([path, join(path, GLOBAL), ...[this.homeFile, ...this.files.keys()].map(dirname)])];
  }

  /** Other Topi processes are kept out meanwhile. */
  edit(path: string, change: (file: ScoreFile) => string): void {
    this.#shelf.store.transaction(() => this.#shelf.scoreFiles.edit(path, change));
  }

  /** After a visit: learns from how articles were marked, and ages the temporary entries if all have been tried. */
  conclude(marked: readonly { header: Header; mark: keyof AdaptiveTable }[], allTried: boolean): void {
    const { settings, store } = this.#shelf;
    const today = dayOf(new Date());
    for (const [path, file] of allTried ? this.files : []) {
      const matched = new Set(file.entries.filter(({ rule }) => this.scorer.matched.has(rule)).map(({ text }) => text));
      const aging = {
        today,
        expiryDays: settings.scoreExpiryDays,
        decay: settings.decayScores,
        matched: (text: string) => matched.has(text),
      };
      if (!file.readOnly && age(file, aging) !== file.text && this.#shelf.scoreFiles.owns(path))
        this.edit(path, (current) => age(current, aging));
    }
    const entries: NewEntry[] = marked.flatMap(({ header, mark }) => adaptiveEntries(header, mark, this.policy, today));
    if (entries.length) this.edit(this.#adaptFile, (file) => addEntries(file, entries));
    if (!this.taste) return;
    store.transaction(() => {
      for (const { header, mark } of marked) {
        const article = keyName(header.messageId || header.from + header.subject);
        if (LESSONS[mark]) store.lessons.teach(article, [EVERY, ...featuresOf(header)], LESSONS[mark]);
      }
    });
  }
}
