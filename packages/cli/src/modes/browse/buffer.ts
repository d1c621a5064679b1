import { count, type Group, type Line, type Server, TopiError, widthOf } from "@topi/core";
import { Buffer } from "../../editor/buffer.ts";
import type { Editor } from "../../editor/editor.ts";
import { groupLine, nameColumnsFor } from "../group-line.ts";
import type { Session } from "../session.ts";

/** All the groups of one server. */
export class BrowseBuffer extends Buffer {
  readonly mode = "browse";
  readonly session: Session;
  readonly groups: readonly Group[];

  readonly #server: Server;
  readonly #longest: number;

  static async open(editor: Editor, session: Session, server: Server, signal: AbortSignal): Promise<void> {
    const groups = (await server.list({ signal })).sort((a, b) => (a.shortName < b.shortName ? -1 : 1));
    editor.windows.visit(new BrowseBuffer(session, server, groups));
    editor.background((signal) => server.count(groups, signal));
  }

  private constructor(session: Session, server: Server, groups: Group[]) {
    super();
    this.session = session;
    this.groups = groups;

    this.#server = server;
    this.#longest = groups.reduce((longest, { shortName }) => Math.max(longest, widthOf(shortName)), 0);
  }

  get length(): number {
    return this.groups.length;
  }

  override get placeholder(): string {
    return "This server has no groups.";
  }

  get group(): Group {
    if (this.length === 0) throw new TopiError("not-found", this.placeholder);
    return this.groups[this.point];
  }

  line(index: number): Line {
    const group = this.groups[index];
    return groupLine(group, group.shortName, nameColumnsFor(this.#longest, this.width));
  }

  modeLine(): Line {
    return [
      { text: `Browse ${this.#server.name}`, face: "mode-line-name" },
      { text: `  ${count(this.length, "group")}` },
    ];
  }
}
