import {
  byHierarchy,
  count,
  type Direction,
  describeConnection,
  fit,
  type Group,
  LEVELS,
  type Line,
  type Listing,
  type OutlineEntry,
  outline,
  printable,
  type Server,
  type Topic,
  TopiError,
  upTo,
  widthOf,
} from "@topi/core";
import { Buffer } from "../../editor/buffer.ts";
import { FORMATTERS, type Formatter, type GroupAt, type TopicAt } from "../formats.ts";
import { COUNT_COLUMNS, groupLine, nameColumnsFor } from "../group-line.ts";
import type { Session } from "../session.ts";
import type { Origin } from "../summary/buffer.ts";

/** A server gets a line when it has something to say: it is failing, or has no groups here yet. */
type Entry = OutlineEntry | { readonly server: Server };

/** What was killed last, to be yanked elsewhere. */
export type Kill = { readonly group: Group; readonly level: number } | { readonly topic: string };

/** The groups, under their topics. */
export class GroupBuffer extends Buffer implements Origin {
  readonly mode = "group";
  readonly session: Session;
  /** Those with the process mark. */
  readonly marked = new Set<Group>();
  readonly killed: Kill[] = [];
  readonly view = { topics: true, emptyTopics: true, hierarchy: false };
  /** A group that has been listed stays until the next listing, so that lines do not vanish under the cursor. */
  readonly listed = new Set<Group>();
  /** Until the source that Topi was started on is open, no server has been asked for its groups. */
  isStarting = false;
  #listing = upTo(LEVELS.subscribed);
  #listingName = "";
  #built:
    | { entries: Entry[]; longest: number; unread: number; group: Formatter<GroupAt>; topic: Formatter<TopicAt> }
    | undefined;
  /** What the cursor keeps to. Until the user moves, it is the first group with something unread. */
  #anchor: unknown;

  constructor(session: Session) {
    super();
    this.session = session;
    session.reader.changed.on(() => this.invalidate());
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
    if ("topic" in entry) return entry.topic;
    return this.session.reader.topics.list().find(({ name }) => name === (entry.inTopic ?? entry.group.topic));
  }

  override get placeholder(): string {
    return this.isStarting ? "" : "No groups to list. L lists them all.";
  }

  /** The groups on some lines, in order. */
  groups(start = 0, end = this.length): Group[] {
    return [
      ...new Set(this.entries.slice(Math.max(0, start), end).flatMap((entry) => ("group" in entry ? entry.group : []))),
    ];
  }

  /** The groups that a command acts on: by its count, the region, the process marks, or else this line. */
  takeTargets(prefix?: number): Group[] {
    const { entry, point } = this;
    const region = this.takeRegion();
    if (prefix !== undefined)
      return prefix < 0 ? this.groups(0, point + 1).slice(prefix) : this.groups(point).slice(0, prefix);
    if (region) return this.groups(...region);
    const marked = [...this.marked];
    this.marked.clear();
    return marked.length ? marked : entry && "topic" in entry ? [...entry.groups] : [this.group];
  }

  override checkpoint(): () => void {
    const marked = [...this.marked];
    return () => {
      for (const group of marked) this.marked.add(group);
    };
  }

  override update(): void {
    const { entry } = this;
    if (entry && "topic" in entry) this.minorModes.add("topic");
    else this.minorModes.delete("topic");
  }

  override moveTo(index: number): void {
    const { entries } = this;
    const before = this.point;
    super.moveTo(index);
    if (this.point !== before || this.#anchor !== undefined) this.#anchor = identity(entries[this.point]);
  }

  list(listing: Listing, name: string): void {
    [this.#listing, this.#listingName] = [listing, name];
    this.view.hierarchy = false;
    this.listed.clear();
    this.invalidate();
  }

  /** Puts the cursor on a group or topic, listing the group if it is not. */
  goTo(target: Group | string): void {
    if (typeof target !== "string") this.listed.add(target);
    this.#anchor = target;
    this.invalidate();
  }

  nextGroup(from: Group, step: Direction, mayBeRead = false): Group | undefined {
    const groups = step > 0 ? this.groups() : this.groups().reverse();
    return groups.slice(groups.indexOf(from) + 1).find((group) => mayBeRead || group.unread.size > 0);
  }

  left(group: Group): void {
    this.goTo(group);
  }

  line(index: number): Line {
    const built = this.#build();
    const entry = built.entries[index];
    const columns = nameColumnsFor(built.longest, this.width);
    if ("server" in entry) return serverLine(entry.server, columns);
    if ("group" in entry) {
      const isMarked = this.marked.has(entry.group);
      return built.group({ ...entry, isMarked }) ?? groupLine(entry.group, this.#label(entry), columns, isMarked);
    }
    return (
      built.topic(entry) ?? [
        { text: `${String(entry.unread).padStart(COUNT_COLUMNS + 2)}  `, face: "quiet" },
        { text: this.#label(entry), face: "heading" },
      ]
    );
  }

  override searchText(index: number): string {
    const entry = this.entries[index];
    return "group" in entry ? `${entry.group.name} ${entry.group.description}` : super.searchText(index);
  }

  modeLine(): Line {
    const { unread } = this.#build();
    const busy = this.session.reader.servers.filter((server) => server.checking).map((server) => server.name);
    const notes = [
      `${count(this.listed.size, "group")}, ${unread} unread`,
      this.#listingName,
      describeConnection(this.session.reader),
      busy.length > 0 && `checking ${busy.join(", ")}…`,
    ];
    return [{ text: "Topi", face: "mode-line-name" }, { text: `  ${notes.filter(Boolean).join("  ")}` }];
  }

  /** Call it when what is listed may have changed. */
  invalidate(): void {
    this.#built = undefined;
  }

  #label(entry: OutlineEntry): string {
    const indent = "  ".repeat(entry.depth);
    if ("topic" in entry) return `${indent}${entry.topic.folded ? "▸" : "▾"} ${entry.topic.name}`;
    return indent + (entry.inTopic === entry.group.server ? entry.group.shortName : entry.group.name);
  }

  #build() {
    if (this.#built) return this.#built;
    const { reader, settings, additions } = this.session;
    const { listed, view } = this;
    const highest = [...listed].reduce((most, { level }) => Math.max(most, level), this.#listing.level);
    const groups = reader.groups({ level: highest }).filter((group) => listed.has(group) || this.#listing.test(group));
    listed.clear();
    for (const group of groups) listed.add(group);
    const tree = view.hierarchy
      ? byHierarchy(groups)
      : view.topics
        ? outline(reader.topics.list(), groups).filter(
            (entry) => view.emptyTopics || "group" in entry || entry.groups.length > 0,
          )
        : groups.map((group) => ({ group, depth: 0 }));
    const isBare = (server: Server) =>
      server.origin !== "visited" &&
      (server.link.method.remote || !server.link.method.mail) &&
      server.known().every(({ level }) => level > LEVELS.living);
    const servers = reader.servers.filter((server) => server.error || isBare(server));
    const entries: Entry[] = [...tree, ...servers.map((server) => ({ server }))];
    this.#built = {
      entries,
      longest: tree.reduce((most, entry) => Math.max(most, widthOf(this.#label(entry))), 0),
      unread: groups.reduce((sum, group) => sum + group.unread.size, 0),
      group: FORMATTERS.groupLineFormat(settings, additions.formats),
      topic: FORMATTERS.topicLineFormat(settings, additions.formats),
    };

    const isTarget = (entry: Entry | undefined) =>
      this.#anchor === undefined
        ? entry && "group" in entry && entry.group.unread.size > 0
        : identity(entry) === this.#anchor;
    // A group may be in several topics.
    const index =
      this.#anchor !== undefined && isTarget(entries[this.point]) ? this.point : entries.findIndex(isTarget);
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
