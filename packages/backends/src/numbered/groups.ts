import { readdirSync, rmdirSync, rmSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { type Backend, type Folders, type GroupInfo, type Host, makePrivateDirectory, TopiError } from "@topi/core";
import { attempt, syncDirectory } from "../files/durable.ts";
import { checkFree, checkNewName, isInside, noSuchGroup, notEmpty, renameDirectory } from "../files/folders.ts";
import { renameRecords } from "../files/numbering.ts";
import { statOrNothing } from "../files/tree.ts";
import { watchDirectory } from "../files/watch.ts";
import { dottedName, dottedPath, readActive, readDescriptions, treeAbove } from "../gnus/active.ts";
import { NumberedFolder } from "./folder.ts";
import { directoriesUnder, isGroup, listNumbered, sampleArticles } from "./tree.ts";

/** What MH and Gnus keep about a folder's messages, and what a killed Topi leaves. */
const SIDE_FILE = /^\.(?:mh_sequences|overview|marks|nnmh-articles|xmhcache|topi-\w+\.tmp)(?:\.lock)?$/;

/** How the directories of a tree are named as groups. */
export interface Naming {
  /** Each group's directory. */
  list(root: string): Map<string, string>;
  /** Where a group is, or would be. */
  pathOf(root: string, group: string): string;
  /** Matches the names that no new group may have. */
  readonly barred: RegExp;
}

/** `comp.lang.c`, for the directories that hold articles or are in the active file. */
export const DOTTED: Naming = {
  list(root) {
    const active = readActive(root);
    const all = [root, ...directoriesUnder(root)].map((path) => [dottedName(relative(root, path)), path] as const);
    // An nnfolder tree may share the directory, and have mboxes named after years.
    const holdsFolders = (path: string) => sampleArticles(path, 1).some(treeAbove);
    return new Map(all.filter(([name, path]) => active.has(name) || (isGroup(path) && !holdsFolders(path))));
  },
  pathOf: dottedPath,
  barred: /\/|\.\.|\.$|^(?:active|newsgroups)(?:\.|$)/,
};

/** `lists/emacs`, for every directory. A name of digits would be taken for a message. */
export const NESTED: Naming = {
  list(root) {
    const paths = [...(isGroup(root) ? [root] : []), ...directoriesUnder(root)];
    return new Map(paths.map((path) => [relative(root, path), path]));
  },
  pathOf: join,
  barred: /(?:^|\/)\d+(?:\/|$)/,
};

/** The groups of a tree of numbered files. */
export class NumberedGroups {
  readonly #root: string;
  readonly #host: Host;
  readonly #naming: Naming;
  readonly #folders = new Map<string, NumberedFolder>();

  constructor(root: string, host: Host, naming: Naming) {
    this.#root = root;
    this.#host = host;
    this.#naming = naming;
  }

  list(): GroupInfo[] {
    const descriptions = readDescriptions(this.#root);
    return Array.from(this.#naming.list(this.#root).keys(), (name) => ({ name, description: descriptions.get(name) }));
  }

  pathOf(group: string): string {
    if (group === "") return this.#root;
    const usual = isInside(group) ? this.#naming.pathOf(this.#root, group) : undefined;
    const path = usual && (statOrNothing(usual)?.isDirectory() ? usual : this.#naming.list(this.#root).get(group));
    if (!path) throw noSuchGroup(this.#root, group);
    return path;
  }

  folder(group: string): NumberedFolder {
    const folder = this.#folders.get(group) ?? new NumberedFolder(this.pathOf(group), group, this.#host);
    this.#folders.set(group, folder);
    return folder;
  }

  get reading(): Omit<Backend, "check"> {
    return {
      groups: async () => this.list(),
      headers: (group, wanted, signal) => this.folder(group).headers(wanted, signal),
      article: async (group, number) => this.folder(group).article(number),
      watch: (group, changed) => watchDirectory(this.pathOf(group), changed, { large: true }),
    };
  }

  get folders(): Folders {
    const change = (work: () => void) => attempt("change the folders of", this.#root, work);
    return {
      create: (group) => change(() => this.#create(group)),
      rename: (group, to) => change(() => this.#rename(group, to)),
      delete: (group) => change(() => this.#delete(group)),
    };
  }

  #create(group: string): void {
    const path = this.#newPath(group);
    // With dotted names, it may be there already as the parent of other groups.
    if (!statOrNothing(path)?.isDirectory() || this.#naming.list(this.#root).has(group)) checkFree(path);
    makePrivateDirectory(path);
    syncDirectory(dirname(path));
  }

  #rename(group: string, to: string): void {
    renameDirectory(this.#below(group), this.#newPath(to), this.#naming.list(this.#root).values());
    renameRecords(this.#host, group, to);
    for (const name of [group, to]) this.#folders.delete(name);
  }

  #delete(group: string): void {
    const path = this.#below(group);
    if (listNumbered(path).length) throw notEmpty(path);
    const names = readdirSync(path);
    const other = names.find((name) => !SIDE_FILE.test(name));
    if (other) throw notEmpty(path, `other files, such as ${other}`);
    for (const name of names) rmSync(join(path, name), { force: true });
    rmdirSync(path);
    syncDirectory(dirname(path));
    this.#folders.delete(group);
  }

  #newPath(group: string): string {
    checkNewName(group, this.#naming.barred);
    return this.#naming.pathOf(this.#root, group);
  }

  #below(group: string): string {
    if (group) return this.pathOf(group);
    throw new TopiError("usage", `${this.#root} is the top folder, which cannot be renamed or deleted`);
  }
}
