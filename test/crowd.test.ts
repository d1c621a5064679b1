import { appendFileSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { maildir } from "@topi/backends";
import { expect, test } from "vitest";
import { openReader } from "../packages/cli/src/config/reader.ts";
import { home, mboxOf, message, write, writeMaildir } from "./support/mail.js";
import { contentsOf } from "./support/mail-servers.js";
import { topi, writeConfig } from "./support/program.js";
import { readerOf } from "./support/reader.js";

const TURNS = 3;

/** As procmail does it. */
async function deliver(text) {
  for (;;) {
    try {
      writeFileSync(home("spool.lock"), "", { flag: "wx" });
      break;
    } catch {
      await sleep(5);
    }
  }
  appendFileSync(home("spool"), mboxOf(text));
  rmSync(home("spool.lock"));
}

test("a dozen processes and a delivery agent, on a new state file, lose no message and no mark", async () => {
  const old = Array.from({ length: 8 * TURNS }, (_, i) => `old${i}`);
  writeMaildir("Maildir", Object.fromEntries(old.map((id, i) => [`cur/${100 + i}:2,`, message(id)])));
  write("box", mboxOf(...old.map((id) => message(id))));
  write("spool", "");
  writeConfig(`servers: { mail: maildir({ path: "~/Maildir" }), box: mbox({ path: "~/box" }) },
    mail: { to: "mail", sources: [{ from: "~/spool", default: "fetched" }] }`);

  const delivered = [];
  let isBusy = true;
  const agent = (async () => {
    for (; isBusy; await sleep(50)) await deliver(message(delivered[delivered.push(`new${delivered.length}`) - 1]));
  })();
  const complaints = [];
  const worker = async (_, i) => {
    for (let turn = 0; turn < TURNS; turn++) {
      // Half of the marks go to each group.
      const marking = ["mark", i % 2 ? "box" : "mail:INBOX", "ticked", `${1 + (i >> 1) + 4 * turn}`];
      const { status, stderr } = await topi(...(i < 8 ? marking : ["fetch"]));
      if (status || stderr) complaints.push(stderr);
    }
  };
  await Promise.all(Array.from({ length: 12 }, worker));
  isBusy = false;
  await agent;
  await topi("fetch");

  const reader = await openReader();
  const [mail, box] = [await contentsOf(reader), await contentsOf(reader, "box")];
  await reader.close();
  const marked = old.map((id, i) => (i < 4 * TURNS ? `!${id}` : id)).sort();
  expect([complaints, readFileSync(home("spool"), "utf8")]).toEqual([[], ""]);
  expect([mail, Object.values(box)]).toEqual([
    { INBOX: marked.join(" "), fetched: delivered.sort().join(" ") },
    [marked.join(" ")],
  ]);
});

test("an answer that is overtaken by another process's takes back neither its mark nor its message", async () => {
  const method = maildir({ path: writeMaildir("Maildir", { "cur/1:2,": message("a") }) });
  let meanwhile = async () => {};
  const slow = {
    ...method,
    async open(host) {
      const backend = await method.open(host);
      return { ...backend, check: (...args) => backend.check(...args).finally(meanwhile) };
    },
  };
  const [late, other] = [
    await readerOf({ servers: { mail: slow } }).group("mail:INBOX"),
    await readerOf({ servers: { mail: method } }).group("mail:INBOX"),
  ];
  await other.check();
  meanwhile = async () => {
    await other.mark("ticked", [1]);
    await other.append(Buffer.from(message("b")));
  };
  await late.check();
  expect([String(late.marks.ticked), String(late.articles)]).toEqual(["1", "1-2"]);
});
