import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import { hostname } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, onTestFinished, test } from "vitest";
import { maildir, mbox, mh, nnfolder, nnml } from "../packages/backends/src/local.ts";
import { numberedLines, read } from "./support/local.js";
import { home, mboxOf, message, SEPARATOR, write, writeMaildir } from "./support/mail.js";
import { readerOf, textOf } from "./support/reader.js";

const [a, b, c] = ["a", "b", "c"].map((id) => message(id));
const serverOf = (method) => readerOf({ servers: { s: method({ path: "~/tree" }) } }).servers[0];

describe.each(Object.entries({ mbox, maildir, mh, nnml, nnfolder }))("%s", (_, method) => {
  test("any run of changes, with twins and copies, keeps each number with its text", async () => {
    const text = fc.tuple(fc.constantFrom("x", "y"), fc.constantFrom("one\n", "two\n\n", "\nFrom me\n>From you\n"));
    const step = fc.tuple(fc.constantFrom("append", "append", "replace", "delete"), fc.nat(), text);
    const server = serverOf(method);
    for (const [run, steps] of fc.sample(fc.array(step, { minLength: 8, maxLength: 14 }), 12).entries()) {
      let group = await server.create(`made${run}`);
      const model = new Map();
      let highest = 0;
      for (const [change, choice, [id, body]] of steps) {
        const bytes = Buffer.from(message(id, { body }));
        const chosen = [...model.keys()][choice % model.size];
        if (change === "append" || !chosen) {
          const number = await group.append(bytes);
          expect(number).toBeGreaterThan(highest);
          model.set(number, id + body);
          highest = number;
        } else if (change === "replace") {
          expect(await group.replace(chosen, bytes)).toBe(chosen);
          model.set(chosen, id + body);
        } else {
          await group.delete([chosen]);
          model.delete(chosen);
        }
      }
      group = await server.rename(`made${run}`, `renamed${run}`);
      const found = new Map();
      for (const { number, subject } of await group.summary({ all: true })) {
        found.set(number, subject + (await group.article(number)).text);
      }
      expect(found).toEqual(model);
    }
  });

  test("a name with spaces and accents is listed as it was given, and one that leaves the tree is refused", async () => {
    if (method === maildir) writeMaildir("tree");
    const server = serverOf(method);
    await (await server.create("Entwürfe & (so)")).append(Buffer.from(a.replaceAll("\n", "\r\n")));
    const group = (await serverOf(method).list()).find(({ shortName }) => shortName === "Entwürfe & (so)");
    expect(textOf(await group.article(1)).replace(/^X-Gnus.*\n/m, "")).toBe(a);
    for (const name of ["../out", "/out", "a\nb"]) await expect(server.create(name)).rejects.toThrow("cannot be named");
    await expect(server.create("Entwürfe & (so)")).rejects.toThrow("exists already");
  });
});

describe("an mbox", () => {
  const open = (content, name = "box") => readerOf({}).group(write(name, content));

  test("keeps its inode, mode, links and every byte of the other messages", async () => {
    const group = await open(mboxOf(a, message("b", { Status: "RO", "Content-Length": 11 }), c));
    fs.chmodSync(home("box"), 0o660);
    fs.linkSync(home("box"), home("hard"));
    await group.replace(2, Buffer.from(message("d", { "Content-Length": 3, body: "From me" })));
    await group.delete([1]);
    await group.append(Buffer.from(a), { marks: ["read", "ticked", "expirable"], date: new Date(1e12) });
    expect(read("hard")).toBe(
      `${mboxOf(message("d", { Status: "RO", body: ">From me\n" }), c)}From MAILER-DAEMON Sun Sep  9 01:46:40 2001\n` +
        `${message("a", { Status: "RO", "X-Status": "F" })}\n`,
    );
    expect(fs.statSync(home("box")).mode & 0o777).toBe(0o660);
  });

  test.each([
    ["no last newline", SEPARATOR + a.trimEnd(), b],
    ["CRLF", mboxOf(a).replaceAll("\n", "\r\n"), b],
    ["a new message with no head", mboxOf(a), "Just words\n"],
    ["a new message with an envelope", mboxOf(a), SEPARATOR + b],
  ])("with %s, an append is one more message", async (_, content, added) => {
    const group = await open(content);
    expect(await group.append(Buffer.from(added))).toBe(2);
    const texts = await Promise.all(Array.from(group.articles, async (each) => (await group.article(each)).text));
    expect(texts).toEqual(["Body of a.\n", added.split("\n\n").at(-1)]);
  });

  test("waits for an agent's lock, and keeps what it delivers through a file that it opened earlier", async () => {
    const group = await open(mboxOf(a, b));
    const agent = fs.openSync(home("box"), "a");
    write("box.lock", "0");
    const deleting = group.delete([1]);
    await sleep(200);
    fs.writeSync(agent, mboxOf(c));
    expect(read("box")).toBe(mboxOf(a, b, c));
    fs.rmSync(home("box.lock"));
    await deleting;
    fs.writeSync(agent, mboxOf(a));
    fs.closeSync(agent);
    expect([read("box"), await numberedLines(group)]).toEqual([mboxOf(b, c, a), ["2 b", "3 c", "4 a"]]);
  });

  test("loses nothing to an agent that delivers all the while", async () => {
    const group = await open(mboxOf(a));
    const script = `exec 3>>box; for i in $(seq 60); do
      until (set -C; : >box.lock) 2>/dev/null; do sleep 0.005; done
      printf '%sSubject: %s\\n' "$0" $i >&3; printf '\\nText\\n\\n' >&3; rm box.lock; sleep 0.01; done`;
    const agent = spawn("sh", ["-c", script, SEPARATOR], { cwd: home(), stdio: "ignore" });
    onTestFinished(() => agent.kill());
    for (let number = 1; agent.exitCode === null; await sleep(1)) {
      const next = await group.append(Buffer.from(a));
      await group.delete([number]);
      number = next;
    }
    expect(read("box").match(/(?<=Subject: )\d+(?=\n\nText\n\n)/g)).toEqual(
      Array.from({ length: 60 }, (_, i) => `${i + 1}`),
    );
  });

  test.each([
    ["a dead process's", () => `${spawnSync("true").pid}:${hostname()}`, 0],
    ["an earlier holder of this process id's", () => `${process.pid}:${hostname()}`, 0],
    ["an old", () => "", 301],
  ])("breaks %s lock", async (_, owner, age) => {
    const group = await open(mboxOf(a, b));
    fs.utimesSync(write("box.lock", owner()), Date.now() / 1000 - age, Date.now() / 1000 - age);
    await group.delete([1]);
    expect([read("box"), fs.existsSync(home("box.lock"))]).toEqual([mboxOf(b), false]);
  });

  test("where no lock can be made, as in /var/mail, it is refused and left alone", async () => {
    const group = await open(mboxOf(a, b), "mail/ada");
    const isRoot = process.geteuid() === 0;
    for (const path of [home(), home("data")]) fs.chmodSync(path, 0o755);
    fs.chmodSync(home("mail/ada"), 0o666);
    fs.chmodSync(home("mail"), 0o555);
    if (isRoot) process.seteuid(65534);
    const failure = await group.delete([1]).catch((error) => error);
    if (isRoot) process.seteuid(0);
    fs.chmodSync(home("mail"), 0o755);
    expect([failure.message, read("mail/ada")]).toEqual([expect.stringMatching("may not make a lock"), mboxOf(a, b)]);
  });

  test.runIf(process.geteuid?.() === 0)(
    "in a sticky directory it keeps its owner, and no stranger's journal is used",
    async () => {
      const group = await open(mboxOf(a, b, c), "mail/ada");
      for (const path of [home(), home("data")]) fs.chmodSync(path, 0o755);
      fs.chmodSync(home("mail"), 0o1777);
      fs.chownSync(home("mail/ada"), 65534, 8);
      process.seteuid(65534);
      await group.delete([1]).finally(() => process.seteuid(0));
      expect(fs.statSync(home("mail/ada"))).toMatchObject({ uid: 65534, gid: 8 });
      fs.chownSync(write("mail/.ada.topi-journal", ""), 4242, 4242);
      await expect(group.delete([2])).rejects.toThrow("is not your own journal");
      expect(read("mail/ada")).toBe(mboxOf(b, c));
    },
  );

  test.each([
    ["is in UTF-16", Buffer.from(`\ufeff${mboxOf(a, b)}`, "utf16le")],
    ["is cut short", gzipSync(mboxOf(a, b)).subarray(0, -9)],
  ])("that %s is not changed", async (why, content) => {
    await expect((await open(content)).delete([1])).rejects.toThrow(why);
    expect(fs.readFileSync(home("box"))).toEqual(content);
  });

  test.runIf(process.platform === "linux")("is not deleted while another program has it open", async () => {
    const server = serverOf(mbox);
    await server.create("box");
    const agent = spawn("sh", ["-c", "exec 3>>tree/box; echo; read x"], { cwd: home() });
    onTestFinished(() => agent.kill());
    await once(agent.stdout, "data");
    await expect(server.delete("box")).rejects.toThrow("Another program has");
  });
});

test("a maildir delivers through tmp/, and a move keeps flags and drops the UID", async () => {
  writeMaildir("tree", { "cur/1.host,U=7,FMD5=abc:2,PS": a });
  const server = serverOf(maildir);
  const [[inbox], target] = [await server.list(), await server.create("Entwürfe")];
  await inbox.moveArticles([1], target);
  await target.replace(1, Buffer.from(c));
  await target.append(Buffer.from(b), { date: new Date(1e12) });
  const names = (part) => fs.readdirSync(home("tree/.Entw&APw-rfe", part));
  expect([names("cur"), names("new"), names("tmp"), fs.readdirSync(home("tree/cur"))]).toEqual([
    [expect.stringMatching(new RegExp(`^[^,]+,S=${c.length}:2,PS$`))],
    [expect.stringMatching(/^[^,:]+,S=\d+$/)],
    [],
    [],
  ]);
  expect(fs.statSync(home("tree/.Entw&APw-rfe/new", names("new")[0])).mtimeMs).toBe(1e12);
  expect((await numberedLines(target))[0]).toBe("1Oc");
});
