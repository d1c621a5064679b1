import { count, fit, LEVELS, type Line, printable, type Server, TopiError, widthOf } from "@topi/core";
import { Buffer } from "../../editor/buffer.ts";
import type { Session } from "../session.ts";

/** The servers, each with its state and its last error. */
export class ServerBuffer extends Buffer {
  readonly mode = "server";
  readonly session: Session;
  /** Those that were killed, with the levels that their groups had. */
  readonly killed: { address: string; levels: Map<string, number> }[] = [];

  constructor(session: Session) {
    super();
    this.session = session;
  }

  get servers(): readonly Server[] {
    return this.session.reader.servers;
  }

  get length(): number {
    return this.servers.length;
  }

  get server(): Server {
    if (!this.servers[this.point]) throw new TopiError("usage", "There is no server on this line");
    return this.servers[this.point];
  }

  line(index: number): Line {
    const server = this.servers[index];
    const { name, address, state, origin, error } = server;
    const subscribed = server.known().filter(({ level }) => level <= LEVELS.subscribed).length;
    const columns = Math.min(24, Math.max(...this.servers.map((each) => widthOf(each.name))));
    return [
      { text: ` ${fit(printable(name), columns)}  `, face: "heading" },
      { text: state.padEnd(8), face: state === "opened" ? "count" : state === "failed" ? "error" : "quiet" },
      { text: `${origin.padEnd(8)}${count(subscribed, "group").padStart(10)}  `, face: "quiet" },
      error ? { text: error.message, face: "error" } : { text: address },
    ];
  }

  modeLine(): Line {
    return [{ text: "Servers", face: "mode-line-name" }];
  }
}
