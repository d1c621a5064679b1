import {
  count,
  fit,
  type Group,
  LEVELS,
  type Line,
  type OutlineEntry,
  outline,
  printable,
  type Server,
  type Topic,
  TopiError,
  widthOf,
} from "@topi/core";
import { Buffer } from "../../editor/buffer.ts";
import { COUNT_COLUMNS, groupLine, nameColumnsFor } from "../group-line.ts";
import type { Session } from "../session.ts";
import type { Origin } from "../summary/buffer.ts";

/** A server gets a line when it has something to say: it is failing, or has no groups here yet. */
type Entry = OutlineEntry | { readonly server: Server };

export interface Listing {
  /** For the mode line. */
  readonly name: string;
  /** The highest level that is listed. */
  readonly level: number;
  test(group: Group): boolean;
}

const SUBSCRIBED: Listing = { name: "", level: LEVELS.subscribed, test: () => true };

/** The groups, under their topics. */
export class GroupBuffer extends Buffer implements Origin {
  readonly mode = "group";
  readonly session: Session;
  #listing = SUBSCRIBED;
  #showsTopics = true;
  /** A group that has been listed stays until the next listing, so that lines do not vanish under the cursor. */
  readonly #listed = new Set<Group>();
  #built: { entries: Entry[]; longest: number } | undefined;
  /** What the cursor keeps to. Until the user moves, it is the first group with something unread. */
  #anchor: unknown;

  constructor(session: Session) {
    super();
    this.session = session;
    session.reader.changed.on(() => this.#invalidate());
  }

  get entries(): readonly Entry[] {
    return this.#build().entries;
  }

  get length(): number {
    return this.entries.length;
  }

  get entry(): Entry | undefined {
    return this.entries[this.point];
  }

  get group(): Group {
    const { entry } = this;
    if (!entry || !("group" in entry)) throw new TopiError("usage", "There is no group on this line");
    return entry.group;
  }

  /** The topic on this line, or the one that its group is in. */
  get topic(): Topic | undefined {
    const { entry } = this;
    if (!entry || "server" in entry) return undefined;
    return "topic" in entry
      ? entry.topic
      : this.session.reader.topics.list().find(({ name }) => name === entry.group.topic);
  }

  override get placeholder(): string {
    return "No groups to list. L lists them all.";
  }

  override update(): void {
    this.#build();
  }

  override moveTo(index: number): void {
    const { entries } = this;
    const before = this.point;
    super.moveTo(index);
    if (this.point !== before || this.#anchor !== undefined) this.#anchor = identity(entries[this.point]);
  }

  list(listing: Listing): void {
    this.#listing = listing;
    this.#listed.clear();
    this.#invalidate();
  }

  unlist(group: Group): void {
    this.#listed.delete(group);
    this.#invalidate();
  }

  toggleTopics(): void {
    this.#showsTopics = !this.#showsTopics;
    this.#invalidate();
  }

  /** Puts the cursor on a group or topic, listing the group if it is not. */
  goTo(target: Group | string): void {
    if (typeof target !== "string") this.#listed.add(target);
    this.#anchor = target;
    this.#invalidate();
  }

  nextUnreadGroup(after: Group): Group | undefined {
    const groups = this.entries.flatMap((entry) => ("group" in entry ? [entry.group] : []));
    return groups.slice(groups.indexOf(after) + 1).find((group) => group.unread.size > 0);
  }

  left(group: Group): void {
    this.goTo(group);
  }

  line(index: number): Line {
    const { entries, longest } = this.#build();
    const entry = entries[index];
    const columns = nameColumnsFor(longest, this.width);
    if ("group" in entry) return groupLine(entry.group, this.#label(entry), columns);
    if ("server" in entry) return serverLine(entry.server, columns);
    return [
      { text: `${String(entry.unread).padStart(COUNT_COLUMNS + 2)}  `, face: "quiet" },
      { text: this.#label(entry), face: "heading" },
    ];
  }

  modeLine(): Line {
    const { servers } = this.session.reader;
    const groups = [...this.#listed];
    const unread = groups.reduce((sum, group) => sum + group.unread.size, 0);
    const busy = servers.filter((server) => server.checking).map((server) => server.name);
    const notes = [
      `${count(groups.length, "group")}, ${unread} unread`,
      this.#listing.name,
      busy.length > 0 && `checking ${busy.join(", ")}…`,
    ];
    return [{ text: "Topi", face: "mode-line-name" }, { text: `  ${notes.filter(Boolean).join("  ")}` }];
  }

  #label(entry: OutlineEntry): string {
    const indent = "  ".repeat(entry.depth);
    if ("topic" in entry) return `${indent}${entry.topic.folded ? "▸" : "▾"} ${entry.topic.name}`;
    const { group } = entry;
    return indent + (this.#showsTopics && group.topic === group.server ? group.shortName : group.name);
  }

  #invalidate(): void {
    this.#built = undefined;
  }

  #build(): { entries: Entry[]; longest: number } {
    if (this.#built) return this.#built;
    const { reader } = this.session;
    const highest = [...this.#listed].reduce((most, { level }) => Math.max(most, level), this.#listing.level);
    const groups = reader
      .groups({ level: highest })
      .filter((group) => this.#listed.has(group) || (group.level <= this.#listing.level && this.#listing.test(group)));
    this.#listed.clear();
    for (const group of groups) this.#listed.add(group);
    const tree = this.#showsTopics
      ? outline(reader.topics.list(), groups)
      : groups.map((group) => ({ group, depth: 0 }));
    const isBare = (server: Server) =>
      server.origin !== "visited" && server.known().every(({ level }) => level > LEVELS.living);
    const servers = reader.servers.filter((server) => server.error || (isBare(server) && server.link.method.remote));
    const entries: Entry[] = [...tree, ...servers.map((server) => ({ server }))];
    this.#built = { entries, longest: tree.reduce((most, entry) => Math.max(most, widthOf(this.#label(entry))), 0) };

    const isTarget = (entry: Entry) =>
      this.#anchor === undefined ? "group" in entry && entry.group.unread.size > 0 : identity(entry) === this.#anchor;
    const index = entries.findIndex(isTarget);
    this.point = index >= 0 ? index : Math.max(0, Math.min(this.point, entries.length - 1));
    return this.#built;
  }
}

function identity(entry: Entry | undefined): unknown {
  return entry && ("topic" in entry ? entry.topic.name : "group" in entry ? entry.group : entry.server);
}

function serverLine({ name, error }: Server, columns: number): Line {
  return [
    {
      text: `${" ".repeat(COUNT_COLUMNS + 4)}${fit(printable(name), Math.max(widthOf(name), error ? 0 : columns))}  `,
      face: "heading",
    },
    error ? { text: error.message, face: "error" } : { text: "No groups yet: RET browses this server.", face: "quiet" },
  ];
}
