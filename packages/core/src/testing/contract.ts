import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { SelectMethod } from "../backend.ts";
import type { Group } from "../groups/group.ts";
import { Reader } from "../reader.ts";

/** A server with one empty group, and the means to change it as another program would. */
export interface Fixture {
  readonly method: SelectMethod;
  readonly group: string;
  /** Other servers that it needs, by name. */
  readonly others?: Readonly<Record<string, SelectMethod>>;
  /** Set it if the backend writes its own messages, as one for feeds does: only a subject need get through. */
  readonly writesMessages?: boolean;
  /** Adds a message, which has LF line ends. */
  deliver(message: Buffer): Promise<void> | void;
  /** Leave it out if articles never go away. */
  remove?(messageId: string): Promise<void> | void;
  stop?(): Promise<void> | void;
}

interface Bench {
  readonly fixture: Fixture;
  /** Delivers a message, and returns its Message-ID. Text is Latin-1. */
  post(subject: string, options?: { body?: string; parent?: string }): Promise<string>;
  /** Starts a new reader on the same state, and checks the group. */
  open(options?: { withoutCache?: boolean; withoutState?: boolean }): Promise<Group>;
  reader(): Reader;
}

const subjects = async (group: Group) => Array.from(await group.summary({ all: true }), (line) => line.subject);
/** Less the fields that a format keeps its flags in, and the blank line that may end its last message. */
const unixText = ({ bytes }: { bytes: Uint8Array }) =>
  Buffer.from(bytes)
    .toString("latin1")
    .replaceAll("\r\n", "\n")
    .replace(/^(?:Status|X-Status|X-Gnus-[\w-]+|Lines|Xref): .*\n/gm, "")
    .replace(/\n\n$/, "\n");
const notFound = { name: "TopiError", kind: "not-found" };

const CLAUSES: Record<string, (bench: Bench) => Promise<void>> = {
  async "lists its group, which may be empty"({ fixture, open, reader }) {
    const group = await open();
    assert.deepEqual(await subjects(group), []);
    assert.ok((await reader().servers[0].list()).includes(group), `${fixture.group} is not listed`);
  },

  async "gives the headers of each article, numbered in order of arrival"({ fixture, post, open }) {
    const parent = await post("first");
    const child = await post("=?utf-8?q?caf=C3=A9?=", { parent });
    const [first, second] = await (await open()).summary();
    assert.deepEqual([first.subject, first.number < second.number], ["first", true]);
    if (fixture.writesMessages) return;
    assert.deepEqual([first.messageId, first.subject, first.from], [parent, "first", "Ada <ada@example.org>"]);
    assert.deepEqual([second.messageId, second.subject, second.parent], [child, "café", parent]);
    assert.ok(first.date instanceof Date);
  },

  async "keeps a body's bytes"({ fixture, post, open }) {
    const body = ".\n..dots\nFrom here on\n>From there\n\xe9\xff 8-bit\n";
    const id = await post("bytes", { body });
    await post("after");
    const group = await open();
    if (fixture.writesMessages) return assert.equal((await group.article(group.articles.min ?? 0)).subject, "bytes");
    const { bytes } = await group.article(id);
    assert.equal(Buffer.from(bytes).toString("latin1").replaceAll("\r\n", "\n").split("\n\n")[1], body);
  },

  async "says not-found for a missing article or group"({ post, open, reader }) {
    await post("only");
    const group = await open();
    await assert.rejects(group.article((group.articles.max ?? 0) + 1000), notFound);
    await assert.rejects(group.article("<missing@example.org>"), notFound);
    await assert.rejects(reader().group("server:no.such.group"), notFound);
    await assert.rejects(reader().group("server:../x\r\nQUIT"), notFound);
  },

  async "shows new articles at the next check"({ post, open }) {
    await post("old");
    const group = await open();
    assert.deepEqual(await subjects(group), ["old"]);
    await post("new");
    assert.deepEqual(await subjects(group), ["old", "new"]);
  },

  async "keeps numbers and marks through a restart and the loss of the cache"({ post, open }) {
    for (const subject of ["a", "b", "c"]) await post(subject);
    const group = await open();
    const [a, b, c] = group.articles;
    await group.mark("read", [a]);
    await group.mark("ticked", [c]);
    const lines = Array.from(await (await open({ withoutCache: true })).summary(), (line) => [
      line.number,
      line.subject,
      line.mark,
    ]);
    assert.deepEqual(lines, [
      [b, "b", " "],
      [c, "c", "!"],
    ]);
  },

  async "never gives a removed article's number to another"({ fixture, post, open }) {
    await post("stays");
    const id = await post("goes");
    const group = await open();
    const [stays, goes] = group.articles;
    await fixture.remove?.(id);
    await post("comes");
    const expected = fixture.remove ? ["stays", "comes"] : ["stays", "goes", "comes"];
    assert.deepEqual(await subjects(group), expected);
    assert.ok(group.articles.min === stays && (group.articles.max ?? 0) > goes);
    if (fixture.remove) await assert.rejects(group.article(goes), notFound);
  },

  async "hands back the marks that it says it keeps"({ post, open, reader }) {
    await post("marked");
    const group = await open();
    const kinds = (await reader().servers[0].link.backend()).marks?.kinds ?? [];
    for (const kind of ["read", "ticked", "replied"] as const) await group.mark(kind, group.articles);
    const { marks } = await open({ withoutState: true });
    for (const kind of ["read", "ticked", "replied"] as const)
      assert.equal(marks[kind].size, Number(kinds.includes(kind)), kind);
  },

  async "stores, replaces, deletes and expires, if it stores at all"({ post, open }) {
    await post("delivered");
    const group = await open();
    const text = (subject: string) =>
      Buffer.from(`Subject: ${subject}\nDate: 6 Jan 2020 12:00 GMT\n\nFrom \xe9\n.\n`, "latin1");
    if (!(await group.link.backend()).storage) return assert.rejects(group.append(text("a")), { kind: "usage" });

    const a = await group.append(text("a"), { marks: ["ticked"] });
    const [b, c] = [await group.append(text("b")), await group.append(text("c"), { marks: ["read", "expirable"] })];
    assert.equal(unixText(await group.article(a)), text("a").toString("latin1"));
    assert.deepEqual(await subjects(group), ["delivered", "a", "b", "c"]);
    const edited = await group.replace(a, text("edited"));
    await group.delete([b]);
    assert.deepEqual([...(await group.expire())], [], "what was marked today has days of grace");
    assert.deepEqual([...(await group.expire({ days: 0 }))], [c]);
    await post("later");

    const lines = Array.from(await (await open()).summary({ all: true }), ({ mark, subject }) => mark + subject);
    assert.deepEqual(lines, [" delivered", "!edited", " later"]);
    assert.ok(![b, c].includes(edited) && ((await open()).articles.max ?? 0) > c);
  },

  async "makes, renames and deletes groups, if it has folders"({ fixture, post, open, reader }) {
    await post("moved");
    const group = await open();
    const [server] = reader().servers;
    const { folders, storage } = await group.link.backend();
    if (!folders) return assert.rejects(server.create("made"), { kind: "usage" });

    const made = await server.create("made");
    await group.mark("dormant", group.articles);
    if (storage) await group.moveArticles(group.articles, made);
    await assert.rejects(server.rename("made", fixture.group), { name: "TopiError" });
    const renamed = await server.rename("made", "renamed");
    if (storage) {
      assert.deepEqual([await subjects(group), await subjects(renamed)], [[], ["moved"]]);
      assert.ok(renamed.marks.dormant.equals(renamed.articles));
      await assert.rejects(server.delete("renamed"), { name: "TopiError" });
      await renamed.delete(renamed.articles);
    }
    await server.delete("renamed");
    assert.deepEqual(
      (await server.list()).filter(({ name }) => /made|renamed/.test(name)),
      [],
    );
  },

  async "stops when its signal fires, and works afterwards"({ post, open }) {
    await post("one");
    const group = await open();
    await assert.rejects(group.summary({ signal: AbortSignal.abort() }), { name: "AbortError" });
    assert.deepEqual(await subjects(group), ["one"]);
  },
};

/**
 * The tests that every select method must pass, for any test runner:
 * `for (const { name, run } of backendContract(start)) test(name, run)`.
 */
export function backendContract(start: () => Promise<Fixture> | Fixture): { name: string; run: () => Promise<void> }[] {
  return Object.entries(CLAUSES).map(([name, clause]) => ({ name, run: async () => runClause(await start(), clause) }));
}

async function runClause(fixture: Fixture, clause: (bench: Bench) => Promise<void>): Promise<void> {
  const root = mkdtempSync(join(tmpdir(), "topi-contract-"));
  const directories = { dataDirectory: join(root, "data"), cacheDirectory: join(root, "cache"), scoreDirectory: root };
  const start = () => new Reader({ servers: { server: fixture.method, ...fixture.others } }, directories);
  let reader = start();
  try {
    await clause({
      fixture,
      reader: () => reader,
      async post(subject, { body = "Text.\n", parent } = {}) {
        const id = `<${randomUUID()}@example.org>`;
        const head = [
          "From: Ada <ada@example.org>",
          `Subject: ${subject}`,
          `Date: ${new Date().toUTCString()}`,
          `Message-ID: ${id}`,
        ];
        if (parent) head.push(`References: ${parent}`);
        await fixture.deliver(Buffer.from(`${head.join("\n")}\n\n${body}`, "latin1"));
        return id;
      },
      async open({ withoutCache, withoutState } = {}) {
        await reader.close();
        if (withoutCache) rmSync(directories.cacheDirectory, { recursive: true, force: true });
        if (withoutState) rmSync(directories.dataDirectory, { recursive: true });
        reader = start();
        const group = await reader.group(`server:${fixture.group}`);
        await group.check();
        return group;
      },
    });
  } finally {
    await reader.close();
    await fixture.stop?.();
    rmSync(root, { recursive: true });
  }
}
