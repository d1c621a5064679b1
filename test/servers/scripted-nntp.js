// A news server in the test's own process: for faults, for old dialects, and for a clone that has no INN.
import { once } from "node:events";
import { createServer } from "node:net";
import { ACCOUNT } from "./common.js";

const NOV_FIELDS = ["Subject", "From", "Date", "Message-ID", "References", "Bytes", "Lines"];

const field = (text, name) => new RegExp(`^${name}: (.*)`, "im").exec(text.split("\n\n")[0])?.[1];
const block = (status, lines) => `${[status, ...lines.map((line) => line.replace(/^\./, "..")), "."].join("\r\n")}\r\n`;

export class ScriptedNntp {
  /** Each group's articles by number, as Latin-1 text. */
  groups = new Map([["misc.test", new Map()]]);
  /** Every command received. */
  log = [];
  connections = 0;
  /** Verbs that get 500. */
  lacks = [];
  needsLogin = false;
  greeting = "200 scripted\r\n";
  /** Sees each command first. If it returns a string, that is sent in place of the reply. */
  intercept = (_command, _socket, _reply) => undefined;
  #sockets = new Set();
  #high = 0;
  #server = createServer((socket) => this.#serve(socket));

  static async start(options = {}) {
    const server = Object.assign(new ScriptedNntp(), options);
    await once(server.#server.listen(0, "127.0.0.1"), "listening");
    server.port = server.#server.address().port;
    return server;
  }

  add(article, { group = "misc.test", number = this.#high + 1 } = {}) {
    this.#high = number;
    this.groups.set(group, (this.groups.get(group) ?? new Map()).set(number, article.toString("latin1")));
  }

  remove(messageId) {
    for (const articles of this.groups.values()) {
      for (const [number, text] of articles) if (field(text, "Message-ID") === messageId) articles.delete(number);
    }
  }

  hangUp() {
    for (const socket of this.#sockets) socket.destroy();
  }

  stop() {
    this.hangUp();
    this.#server.close();
  }

  #serve(socket) {
    const state = {};
    let input = "";
    this.connections++;
    this.#sockets.add(socket);
    socket.setNoDelay().on("error", () => {});
    socket.write(this.greeting);
    socket.on("data", (chunk) => {
      const lines = (input + chunk).split("\r\n");
      input = lines.pop();
      for (const command of lines) {
        if (socket.writableEnded) return;
        this.log.push(command);
        const reply = this.#answer(command.split(" "), state);
        const text = this.intercept(command, socket, reply) ?? reply;
        if (socket.writable) socket.write(text, "latin1");
      }
    });
  }

  #answer([verb, ...args], state) {
    if (this.lacks.includes(verb)) return "500 What?\r\n";
    if (verb === "CAPABILITIES")
      return block("101 list", [
        "VERSION 2",
        "READER",
        "AUTHINFO USER",
        ...(this.lacks.includes("OVER") ? [] : ["OVER"]),
      ]);
    if (verb === "MODE") return "200 reader\r\n";
    if (verb === "QUIT") return "205 bye\r\n";
    if (verb === "AUTHINFO" && args[0] === "USER") return "381 more\r\n";
    if (verb === "AUTHINFO") {
      state.loggedIn = args.slice(1).join(" ") === ACCOUNT.password;
      return state.loggedIn ? "281 welcome\r\n" : "481 Authentication failed\r\n";
    }
    if (this.needsLogin && !state.loggedIn) return "480 Who are you?\r\n";
    if (verb === "NEWGROUPS") return block("231 none", []);
    if (verb === "LIST" && args[0] === "NEWSGROUPS")
      return block(
        "215 list",
        [...this.groups.keys()].map((name) => `${name}\tAbout ${name}`),
      );
    if (verb === "LIST")
      return block(
        "215 list",
        [...this.groups.keys()].map((name) => `${name} ${this.#bounds(name).reverse().join(" ")} y`),
      );
    if (verb !== "GROUP" && verb !== "LISTGROUP")
      return this.#answerInGroup(verb, args, this.groups.get(state.group) ?? new Map());

    if (!this.groups.has(args[0])) return "411 No such group\r\n";
    state.group = args[0];
    const status = `211 ${this.groups.get(args[0]).size} ${this.#bounds(args[0]).join(" ")} ${args[0]}`;
    return verb === "GROUP" ? `${status}\r\n` : block(status, [...this.groups.get(args[0]).keys()].map(String));
  }

  #answerInGroup(verb, args, articles) {
    const which = args.at(-1) ?? "";
    const [low, high = low] = which.split("-").map(Number);
    const found = [...articles].filter(([number, text]) =>
      which[0] === "<" ? field(text, "Message-ID") === which : number >= low && number <= high,
    );
    if (!/^(?:X?OVER|XHDR|HEAD|ARTICLE)$/.test(verb)) return "500 What?\r\n";
    if (found.length === 0) return which[0] === "<" ? "430 No such article\r\n" : "423 No such article\r\n";
    if (verb === "XHDR")
      return block(
        "221 fields",
        found.map(([number, text]) => `${number} ${field(text, args[0]) ?? "(none)"}`),
      );
    if (verb === "HEAD") return block(`221 ${found[0][0]}`, found[0][1].split("\n\n")[0].split("\n"));
    if (verb === "ARTICLE") return block(`220 ${found[0][0]}`, found[0][1].replace(/\n$/, "").split("\n"));
    return block(
      "224 overview",
      found.map(([number, text]) => [number, ...NOV_FIELDS.map((name) => field(text, name))].join("\t")),
    );
  }

  #bounds(group) {
    const numbers = [...this.groups.get(group).keys()];
    return numbers.length ? [numbers[0], numbers.at(-1)] : [1, 0];
  }
}
