import { existsSync, readFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import type { Context } from "../groups/context.ts";
import { LEVELS } from "../groups/levels.ts";
import type { Servers } from "../groups/servers.ts";
import { type Conversion, scoreFileOf } from "../interop/conversion.ts";
import { type GnusServer, type GnusTopic, groupPlacer, PRIMARY, readEld } from "../interop/eld.ts";
import { convertKillFile, looksLikeKillFile } from "../interop/kill-file.ts";
import type { Problem } from "../interop/lisp.ts";
import { looksLikeNewsrc, readNewsrc } from "../interop/newsrc.ts";
import { GLOBAL } from "../interop/score-directory.ts";
import { ScoreFile } from "../interop/score-file.ts";
import { convertSlrn, looksLikeSlrn } from "../interop/slrn.ts";
import { convertTin, looksLikeTin } from "../interop/tin.ts";
import { isKind, messageOf, TopiError } from "../support/errors.ts";
import { abbreviatePath, expandPath } from "../support/files.ts";
import { keyName } from "../support/key-hash.ts";
import { count } from "../text/printable.ts";
import { readTextFile, writeTextFile } from "../text/text-file.ts";
import { countMarks, type Imported, mergeGroup } from "./merge.ts";
import { fromNewsrc, NEWSRC_SCOPE } from "./newsrc-sync.ts";
import { counterpartOf } from "./servers.ts";

export interface ImportOptions {
  /** Report what would be done, and change nothing. */
  readonly dryRun?: boolean;
  /** The server that a newsrc's own groups are on. By default it is the first news server, or one to be named "news". */
  readonly server?: string;
}

export interface ImportReport {
  /** What was carried over, and what is left to do, in sentences. */
  readonly done: string[];
  /** What could not be, each with its file and line. */
  readonly skipped: string[];
}

export type OpmlReader = (
  bytes: Uint8Array,
  name: string,
  warn: (message: string) => void,
) => { title: string; url: string; folders: readonly string[] }[];

/** The group parameters that Topi acts on. The others are kept. */
const USED_PARAMETERS =
  /^(?:(?:score|adapt)-file|visible|display|comment|subscribe|charset|banner|to-(?:address|list|group)|broken-reply-to|gcc-self|posting-style|newsgroup|subscribed)$/;

/** Brings in one file of another reader's, told by its content. It connects to nothing, and only reads the file. */
export class Import implements ImportReport {
  readonly done: string[] = [];
  readonly skipped: string[] = [];
  readonly #context: Context;
  readonly #servers: Servers;
  readonly #options: ImportOptions;
  readonly #readOpml: OpmlReader | undefined;
  readonly #seen = new Set<string>();

  constructor(context: Context, servers: Servers, options: ImportOptions, readOpml?: OpmlReader) {
    this.#readOpml = readOpml;
    this.#context = context;
    this.#servers = servers;
    this.#options = options;
  }

  run(path: string): void {
    const text = readTextFile(path);
    const name = basename(path);
    this.#seen.add(path);
    if (/^\s*\(setq gnus-(?:newsrc-alist|newsrc-file-version)/m.test(text)) {
      const { groups, topics, problems } = readEld(text);
      // What a damaged file lacks was not taken out of it on purpose.
      const isCut = problems.some(({ message }) => message.includes("never closed"));
      this.#takeGroups(`topi/eld ${isCut ? keyName(text) : path}`, groups, topics);
      this.#skip(path, problems);
    } else if (/^\s*<[\s\S]*<(?:opml|outline)\b|^\s*<opml/i.test(text)) this.#takeFeeds(path);
    else if (looksLikeKillFile(text)) {
      this.#convert(
        path,
        convertKillFile(text),
        name.endsWith(".KILL") ? `${name.slice(0, -5)}.SCORE` : join(GLOBAL, "kill.SCORE"),
      );
    } else if (/^(?:\s|;.*\n)*(?:\(\s*[()\s;]|nil\b)/.test(text)) this.#copyScoreFile(path, text);
    else if (looksLikeSlrn(text))
      this.#convert(
        path,
        convertSlrn(text, (included) => this.#include(path, included)),
        join(GLOBAL, `slrn-${name}.SCORE`),
      );
    else if (looksLikeTin(text)) this.#convert(path, convertTin(text), join(GLOBAL, `tin-${name}.SCORE`));
    else if (looksLikeNewsrc(text)) {
      const { groups, problems } = readNewsrc(text);
      const place = groupPlacer();
      this.#takeGroups(
        `${NEWSRC_SCOPE} ${path}`,
        groups.map((line) => ({ ...fromNewsrc(line), ...place(line.name) })),
        [],
      );
      this.#skip(path, problems);
    } else {
      throw new TopiError("format", `${path} is ${text.trim() ? "nothing that can be imported" : "empty"}`, {
        hint: "Topi imports .newsrc, .newsrc.eld, OPML, Gnus's score and kill files, slrn's score files, tin's filters and browsers' bookmarks.",
      });
    }
  }

  #takeGroups(
    scope: string,
    groups: readonly (Imported & { server: GnusServer })[],
    topics: readonly GnusTopic[],
  ): void {
    const byServer = new Map<GnusServer, Imported[]>();
    const apply = () => {
      const isNew = this.#context.topics.adopt(topics);
      const targets = new Map(
        [...byServer.keys()].map((server) => [server, this.#servers.awaiting(this.#counterpart(server))]),
      );
      const changed = groups.filter(({ server, ...group }) => {
        const target = targets.get(server);
        return target && mergeGroup(this.#context, target, scope, group);
      });
      if (changed.length === 0 && !isNew) this.done.push("Nothing has changed since the last import.");
    };
    for (const group of groups)
      byServer
        .set(group.server, byServer.get(group.server) ?? [])
        .get(group.server)
        ?.push(group);
    if (!this.#options.dryRun) this.#context.store.transaction(apply);

    for (const [server, own] of byServer) {
      const wanted = this.#counterpart(server);
      const configured = this.#servers.configuredAs(wanted);
      const [subscribed, marks] = [
        own.filter(({ level }) => level <= LEVELS.subscribed).length,
        own.reduce((sum, each) => sum + countMarks(each), 0),
      ];
      this.done.push(
        `${configured?.name ?? wanted.name}: ${count(own.length, "group")}, ${subscribed} subscribed, ${count(marks, "mark")} beside read.`,
      );
      if (!configured && wanted.call) this.done.push(`  To read them, add to the config's servers: ${wanted.call}`);
      if (!configured && !wanted.call)
        this.skipped.push(
          `${wanted.name}: Topi has nothing that numbers articles as ${server.backend} does, so its groups are only listed`,
        );
    }
    if (topics.length) this.done.push(`${count(topics.length, "topic")}.`);
    const idle = new Set(
      [...groups, ...topics]
        .flatMap(({ parameters }) => Object.keys(parameters ?? {}))
        .filter((key) => !USED_PARAMETERS.test(key)),
    );
    if (idle.size) this.skipped.push(`These parameters are kept, but have no effect: ${[...idle].join(", ")}`);
  }

  /** Each becomes a server of its own, unless the config has it. One that has been here before is left as it is. */
  #takeFeeds(path: string): void {
    const { store, topics } = this.#context;
    const feeds =
      this.#readOpml?.(readFileSync(path), abbreviatePath(path), (message) => this.skipped.push(message)) ?? [];
    this.done.push(
      `${count(feeds.length, "feed")}, in ${count(new Set(feeds.flatMap(({ folders }) => folders)).size, "topic")}.`,
    );
    if (this.#options.dryRun) return;
    store.transaction(() => {
      for (const { title, url, folders } of feeds) {
        try {
          const { server, group: name = "" } = this.#servers.visit(url, title.replace(/[:/]+/g, " ").trim());
          const group = server.group(name);
          if (group.record.level !== null) continue;
          group.setLevel(LEVELS.default);
          if (folders.length) group.moveTo(topics.nameOf(topics.ensure(folders)));
        } catch (error) {
          if (!isKind(error, "usage")) throw error;
          this.skipped.push(`${title}: ${error.message}`);
        }
      }
    });
  }

  #counterpart(server: GnusServer) {
    const { server: name } = this.#options;
    return server === PRIMARY && name
      ? { ...counterpartOf({ ...server, name }), address: `named:${name}` }
      : counterpartOf(server);
  }

  /** With the files that it includes, if they are beside it or where it says. */
  #copyScoreFile(path: string, text: string): void {
    const file = new ScoreFile(abbreviatePath(path), text);
    this.#skip(path, file.problems);
    this.#place(path, basename(path), text, file.entries.length);
    if (!/(?:^|\.)(?:SCORE|ADAPT)$/.test(basename(path)) && this.#seen.size === 1) {
      this.done.push("  Its name matches no group, so it applies only where another score file includes it.");
    }
    for (const name of file.files) {
      const found = [
        join(dirname(path), basename(name)),
        name.startsWith("~") ? expandPath(name) : resolve(dirname(path), name),
      ].find(existsSync);
      const included = found === undefined || this.#seen.has(found) ? undefined : found;
      if (found === undefined) this.skipped.push(`${file.name}: it includes ${name}, which is not there`);
      if (included) this.#seen.add(included);
      if (included) this.#copyScoreFile(included, readTextFile(included));
    }
  }

  #include(from: string, name: string): string | undefined {
    const path = name.startsWith("~") ? expandPath(name) : resolve(dirname(from), name);
    try {
      return this.#seen.size < this.#seen.add(path).size ? readTextFile(path) : undefined;
    } catch (error) {
      throw new SyntaxError(messageOf(error));
    }
  }

  #convert(path: string, { lists, problems }: Conversion, name: string): void {
    const text = scoreFileOf(basename(path), lists);
    this.#skip(path, problems);
    this.#place(path, name, text, new ScoreFile(name, text).entries.length);
  }

  /** Never over another file: one that has the name already is made to include the new one. */
  #place(origin: string, name: string, text: string, rules: number): void {
    const { scoreFiles, store } = this.#context;
    const wanted = scoreFiles.resolve(name);
    const [earlierName, earlierHash] = JSON.parse(store.note(`scores ${origin}`) ?? "[]");
    const earlier =
      earlierName && existsSync(scoreFiles.resolve(earlierName)) ? scoreFiles.resolve(earlierName) : undefined;
    const isUntouched = earlier !== undefined && keyName(readTextFile(earlier)) === earlierHash;
    const isThere = existsSync(wanted) && readTextFile(wanted) === text;
    if (isThere || (earlier && (earlierHash === keyName(text) || !isUntouched))) {
      this.done.push(`${abbreviatePath(earlier ?? wanted)} is there already, and was kept.`);
      if (!isThere && earlierHash !== keyName(text))
        this.skipped.push(
          `${abbreviatePath(origin)}: both it and its copy have changed; delete the copy to import it anew`,
        );
      return;
    }
    const target = earlier ?? (existsSync(wanted) ? `${wanted}-${keyName(origin).slice(0, 6)}` : wanted);
    this.done.push(`${count(rules, "rule")} in ${abbreviatePath(target)}.`);
    if (this.#options.dryRun) return;
    writeTextFile(target, text);
    if (target !== wanted && !earlier) scoreFiles.include(wanted, basename(target));
    store.setNote(`scores ${origin}`, JSON.stringify([target, keyName(text)]));
  }

  #skip(path: string, problems: readonly Problem[]): void {
    for (const { line, message } of problems) this.skipped.push(`${abbreviatePath(path)}:${line}: ${message}`);
  }
}
