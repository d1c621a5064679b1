import type { MarkKind, Marks } from "../marks/marks.ts";
import type { Ranges } from "../marks/ranges.ts";
import { count } from "../text/printable.ts";
import { type Form, isNil, itemsOf, numberOf, type Problem, readLisp, stringOf, symbolOf, toData } from "./lisp.ts";
import { rangesOf } from "./newsrc.ts";

export type Parameters = Readonly<Record<string, unknown>>;

export interface GnusServer {
  /** As in a group's prefix, such as `nnml+private`. Empty for the primary server, which the file does not describe. */
  readonly name: string;
  readonly backend: string;
  /** Its host or its directory, if that is known. */
  readonly place?: string;
}

export interface GnusGroup {
  readonly server: GnusServer;
  readonly name: string;
  readonly level: number;
  readonly score?: number;
  readonly marks: Partial<Marks>;
  readonly topic?: string;
  readonly parameters?: Parameters;
}

export interface GnusTopic {
  readonly name: string;
  readonly parent: string | null;
  readonly folded: boolean;
  readonly parameters: Parameters;
}

const MARKS: Record<string, MarkKind> = {
  ...{ tick: "ticked", dormant: "dormant", expire: "expirable", reply: "replied" },
  ...{ forward: "forwarded", save: "saved", spam: "spam" },
};
/** Gnus's own notes of what it has fetched and listed. */
const BOOKKEEPING = /^(?:seen|unexist|recent)$/;
export const PRIMARY: GnusServer = { name: "", backend: "nntp" };

/** Reads Gnus's .newsrc.eld. Groups are in the order of their topics, and the root topic is the top. */
export function readEld(text: string): { groups: GnusGroup[]; topics: GnusTopic[]; problems: Problem[] } {
  const { forms, problems } = readLisp(text);
  const variable = (name: string) => {
    const value = itemsOf(forms.map(itemsOf).findLast((form) => symbolOf(form[1]) === `gnus-${name}`)?.[2]);
    return symbolOf(value[0]) === "quote" ? itemsOf(value[1]) : value;
  };
  const string = (form?: Form) => stringOf(form, text);
  const place = groupPlacer(variable("server-alist"), string);
  const lost = new Map<string, { line: number; amount: number }>();

  const groups = new Map<string, GnusGroup>();
  const add = (full: string, fields: Omit<GnusGroup, "server" | "name">, method?: Form) => {
    if (!groups.has(full)) groups.set(full, { ...place(full, method), ...fields });
  };
  for (const info of variable("newsrc-alist")) {
    const [name, rank, read, markLists, method, parameters] = itemsOf(info);
    const level = numberOf(rank) ?? numberOf(itemsOf(rank)[0]) ?? 0;
    if (!string(name) || !Number.isInteger(level) || level < 1 || level > 9) {
      problems.push({
        line: info.line,
        message: `skipped the group ${string(name) ?? "without a name"}: it has no level`,
      });
      continue;
    }
    const marks: Partial<Record<MarkKind, Ranges>> = { read: readRanges(read) };
    for (const list of itemsOf(markLists)) {
      const kind = symbolOf(itemsOf(list)[0]) ?? "";
      if (Object.hasOwn(MARKS, kind)) marks[MARKS[kind]] = readRanges(list, 1);
      else if (!BOOKKEEPING.test(kind) && itemsOf(list).length > 1)
        lost.set(kind, { line: info.line, amount: (lost.get(kind)?.amount ?? 0) + 1 });
    }
    const score = rank.kind === "list" ? numberOf(rank.tail) : undefined;
    add(string(name) ?? "", { level, score, marks, parameters: readParameters(parameters) }, method);
  }
  for (const [list, level] of [
    ["zombie-list", 8],
    ["killed-list", 9],
  ] as const) {
    for (const name of variable(list)) if (string(name)) add(string(name) ?? "", { level, marks: {} });
  }
  for (const [kind, { line, amount }] of lost)
    problems.push({ line, message: `"${kind}" marks, in ${count(amount, "group")}, were not carried over` });

  const [root, ...topics] = readTopics(variable("topic-topology"), null, string);
  const placed = variable("topic-alist").flatMap((entry) => {
    const [topic, ...members] = itemsOf(entry).map(string);
    return members.flatMap((full = "") => {
      const group = groups.get(full);
      groups.delete(full);
      return group ? [{ ...group, topic: topics.some(({ name }) => name === topic) ? topic : undefined }] : [];
    });
  });
  // Topi's top has no parameters, so what it held is handed down.
  const belowRoot = topics.map((topic) =>
    topic.parent === root.name
      ? { ...topic, parent: null, parameters: { ...root.parameters, ...topic.parameters } }
      : topic,
  );
  return { groups: [...placed, ...groups.values()], topics: belowRoot, problems };
}

/** `((1 . 5) 7)`, or a lone `(1 . 5)`. */
function readRanges(form: Form | undefined, skip = 0): Ranges {
  const run = (first?: Form, last?: Form) => [numberOf(first) ?? 0, numberOf(last ?? first) ?? 0];
  const items = itemsOf(form).slice(skip);
  if (form?.kind === "list" && form.tail) return rangesOf([run(items[0], form.tail)]);
  return rangesOf(items.map((item) => (item.kind === "list" ? run(item.items[0], item.tail) : run(item))));
}

function readParameters(form: Form | undefined): Parameters {
  const pairs = itemsOf(form).flatMap((pair) => {
    const [key, ...values] = pair.kind === "list" ? pair.items : [pair];
    if (symbolOf(key) === "posting-style") return [["posting-style", readPostingStyle(values)]];
    const tail = pair.kind === "list" && !values.length ? pair.tail : undefined;
    const value = tail ? toData(tail) : values.length ? values.map(toData) : pair.kind !== "list";
    return symbolOf(key) ? [[symbolOf(key), value]] : [];
  });
  return Object.fromEntries(pairs);
}

/** What is a string or nil. Code is left out, and so is what names Gnus's own groups and servers. */
function readPostingStyle(clauses: readonly Form[]): Parameters {
  const style: Record<string, unknown> = {};
  const headers: Record<string, string | null> = {};
  for (const clause of clauses) {
    const [key, value = clause.kind === "list" ? clause.tail : undefined] = itemsOf(clause);
    const name = symbolOf(key) ?? stringOf(key) ?? "";
    const text = isNil(value) ? "" : stringOf(value);
    if (text === undefined || /^(?:|gcc|body|eval|x-face-file|x-message-smtp-method)$/i.test(name)) continue;
    if (/^(?:name|address|organization|signature(?:-file)?)$/.test(name)) style[name.replace("-file", "File")] = text;
    else headers[name] = text || null;
  }
  return { ...style, headers };
}

function readTopics(
  [own, ...children]: readonly Form[],
  parent: string | null,
  string: (form?: Form) => string | undefined,
): GnusTopic[] {
  const [label, visibility, , parameters] = itemsOf(own);
  const name = string(label);
  if (!name) return [];
  const topic = { name, parent, folded: symbolOf(visibility) === "invisible", parameters: readParameters(parameters) };
  return [topic, ...children.flatMap((child) => readTopics(itemsOf(child), name, string))];
}

/** Splits groups' full names. A method is a list, or the name of one in `list`, or says no more than the prefix. */
export function groupPlacer(list: readonly Form[] = [], string: (form?: Form) => string | undefined = stringOf) {
  const known = new Map<string, GnusServer>([["", PRIMARY]]);
  return (full: string, method?: Form): { server: GnusServer; name: string } => {
    const [, prefix = "", name = full] = /^(nn[^:]*):(.*)/s.exec(full) ?? [];
    const seen = known.get(prefix);
    if (seen) return { server: seen, name };
    const [backend, address] = prefix.split(/\+(.*)/);
    const named = list
      .map(itemsOf)
      .find(
        ([name, kind, label]) =>
          string(name) === string(method) || (symbolOf(kind) === backend && string(label) === address),
      );
    const variables = (named ?? itemsOf(method)).map(itemsOf);
    const stated = variables.find(([name]) =>
      new RegExp(`^${backend.replace(/\W/g, "")}-(?:address|directory|spool-directory)$`).test(symbolOf(name) ?? ""),
    );
    const server = {
      name: prefix,
      backend,
      place: string(stated?.[1]) ?? (/^nn(?:tp|imap|dir|doc)$/.test(backend) ? address : undefined),
    };
    known.set(prefix, server);
    return { server, name };
  };
}
