// Servers behind a relay that cuts or stalls their answers at a random byte, or sends bare LF.
import { imap, maildir, nntp, pop3 } from "@topi/backends";
import fc from "fast-check";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { HttpClient } from "../packages/backends/src/web/http.ts";
import { Dovecot } from "./servers/dovecot.js";
import { forgetProxies, startHttp } from "./servers/http.js";
import { Relay } from "./servers/relay.js";
import { hasDovecot } from "./support/available.js";
import { message, writeMaildir } from "./support/mail.js";
import { accountOn } from "./support/mail-servers.js";
import { readerOf, textOf } from "./support/reader.js";
import { mailServer, newsServer, writer } from "./support/writing.js";

const ROUNDS = Number(process.env.TOPI_FAULTS ?? 3) * 4;
const TIMEOUT = 0.5;
const BODY = { body: ".A line with a dot.\nAnd another line.\n".repeat(20) };

async function relayTo(port) {
  const relay = await Relay.to(port);
  onTestFinished(() => relay.stop());
  return Object.assign(relay, { options: { host: "127.0.0.1", port: relay.port, tls: "none", timeout: TIMEOUT } });
}

/** Every line end but those inside IMAP's literals, which are counted. */
function bareLf() {
  let literal = 0;
  return (chunk) => {
    const lines = chunk.toString("latin1").split(/(?<=\n)/);
    const changed = lines.map((line) => {
      const kept = line.slice(0, literal);
      literal += Number(/\{(\d+)\}\r\n$/.exec(line)?.[1] ?? 0) - kept.length;
      return kept + line.slice(kept.length).replace("\r\n", "\n");
    });
    return Buffer.from(changed.join(""), "latin1");
  };
}

/** Runs `work` to learn how much the server says, then with each fault. It may fail only with a network error. */
async function underFaults(relay, work) {
  await work(0);
  const places = fc.sample(fc.noBias(fc.nat(relay.received - 1)), ROUNDS);
  let struck = 0;
  for (const [i, at] of places.entries()) {
    relay.fault = { at: relay.received + at, how: i % 12 ? "cut" : "stall" };
    const fault = `${relay.fault.how} at ${at}`;
    await work(i + 1).catch((error) => expect(error.kind, `${fault}: ${error.message}`).toBe("network"));
    if (!relay.fault) struck++;
  }
  // Later runs say less than the first, and so may end before the fault.
  expect(struck).toBeGreaterThan(ROUNDS / 4);
  relay.fault = undefined;
  relay.rewrite = bareLf();
  await work(ROUNDS + 1);
}

const sent = Array.from({ length: ROUNDS + 2 }, (_, i) => message(`m${i}`, BODY));
const local = () => maildir({ path: writeMaildir("Maildir") });

async function using(config, work) {
  const reader = readerOf(config);
  return work(reader).finally(() => reader.close());
}

async function textsOf(reader, name) {
  const group = await reader.group(name);
  await group.check();
  const texts = await Promise.all(Array.from(group.articles, async (number) => textOf(await group.article(number))));
  return texts.map((text) => text.replaceAll("\r\n", "\n")).sort();
}

async function collect(reader) {
  const [error] = (await (await reader.mailroom()).collect()).errors;
  if (error) throw error;
}

test("NNTP: no article is cached in part", async () => {
  const server = await newsServer();
  const relay = await relayTo(server.port);
  const config = { servers: { news: nntp(relay.options) } };
  await underFaults(relay, (i) => {
    server.add(sent[i]);
    return using(config, (reader) => textsOf(reader, "news:misc.test"));
  });
  expect(await using(config, (reader) => textsOf(reader, "news:misc.test"))).toEqual(sent.toSorted());
});

test("SMTP: a message is sent once, or else stays in drafts", async () => {
  const server = await mailServer();
  const relay = await relayTo(server.options.port);
  const { send, drafts, outbox } = await writer({ smtp: { ...relay.options, timeout: TIMEOUT / 5 } });
  await underFaults(relay, (i) => send(`To: bob@example.org\nSubject: m${i}\n\nHello.\n`));
  await outbox.flush();
  const arrived = server.messages.map(({ text }) => /^Subject: (\w+)/m.exec(text)[1]);
  const kept = await drafts();
  expect(new Set(arrived).size).toBe(arrived.length);
  expect(new Set([...arrived, ...kept.map(({ subject }) => subject)]).size).toBe(sent.length);
  for (const draft of kept) expect(textOf(draft)).toContain("It may have gone already");
});

test("SMTP: a garbled answer to a message is not taken for a refusal", async () => {
  const server = await mailServer();
  const relay = await relayTo(server.options.port);
  relay.rewrite = (chunk) => (server.messages.length ? Buffer.from("?\r\n") : chunk);
  const { send, drafts } = await writer({ smtp: relay.options });
  await expect(send("To: bob@example.org\nSubject: a\n\nHello.\n")).rejects.toThrow("garbled");
  expect((await drafts()).map(textOf).join()).toContain("It may have gone already");
});

test("HTTP: a body that is cut is no body", async () => {
  forgetProxies();
  const server = await startHttp({ "/": { headers: { connection: "close" }, body: sent[0] } });
  const relay = await relayTo(server.server.address().port);
  const client = new HttpClient({ timeout: TIMEOUT * 1000 });
  onTestFinished(() => Promise.all([client.close(), server.stop()]));
  await underFaults(relay, async (i) => {
    // HTTP allows a client to refuse bare LF, and undici does.
    if (i > ROUNDS) return;
    const { body } = await client.get(`http://127.0.0.1:${relay.port}/`, { signal: new AbortController().signal });
    expect(String(body)).toBe(sent[0]);
  });
});

describe.skipIf(!hasDovecot)("real Dovecot", () => {
  let dovecot = new Dovecot();
  beforeAll(async () => {
    dovecot = await Dovecot.start();
  });
  afterAll(() => dovecot.stop());

  test.each(["imap", "pop3"])("%s: each message is fetched once, and whole", async (protocol) => {
    const account = accountOn(dovecot);
    const relay = await relayTo(account[protocol].port);
    const options = { ...account[protocol], ...relay.options };
    const servers = { mail: local(), ...(protocol === "imap" && { work: imap(options) }) };
    const from = protocol === "imap" ? "work:INBOX" : pop3(options);
    await underFaults(relay, async (i) => {
      await account.deliver(`m${i}`, BODY);
      await using({ servers, mail: { sources: [{ from, to: "mail" }] } }, collect);
    });
    const fetched = await using({ servers }, (reader) => textsOf(reader, "mail:INBOX"));
    expect([fetched, await account.holds()]).toEqual([sent.toSorted(), []]);
  });

  test("imap: each message is stored once, with its mark", async () => {
    const account = accountOn(dovecot);
    const relay = await relayTo(account.imap.port);
    const config = { servers: { mail: local(), work: imap({ ...account.imap, ...relay.options }) } };
    await underFaults(relay, (i) =>
      using(config, async (reader) => {
        const inbox = await reader.group("mail:INBOX");
        await inbox.append(Buffer.from(sent[i]), { marks: ["ticked"] });
        await reader.errands.replay();
        await inbox.moveArticles(inbox.articles, await reader.group("work:INBOX"));
      }),
    );
    const held = (await account.holds()).map((line) => line.replace(" \\Seen", "")).sort();
    expect(held).toEqual(sent.map((_, i) => `m${i} \\Flagged`).sort());
  });

  test.each([
    [
      "a copy that is refused for a message that is gone",
      /OK \[COPYUID.*/,
      "NO Some of the requested messages no longer exist.",
    ],
    ["a search whose answer is garbled", /\* ESEARCH.*/, "* ESEARCH (TAG ]"],
  ])("imap: %s deletes nothing", async (_, said, instead) => {
    const account = accountOn(dovecot);
    const relay = await relayTo(account.imap.port);
    await account.deliver("a");
    relay.rewrite = (chunk) =>
      Buffer.from(
        String(chunk)
          .replace(/ MOVE\b/g, "")
          .replace(said, instead),
      );
    const moving = using({ servers: { work: imap({ ...account.imap, ...relay.options }) } }, async (reader) => {
      const inbox = await reader.group("work:INBOX");
      await inbox.check();
      await inbox.moveArticles(inbox.articles, await reader.locate("work").server.create("other"));
    });
    await expect(moving).rejects.toThrow(/no longer exist|garbled/);
    expect(await account.holds()).toEqual(["a"]);
  });

  test("pop3: a mailbox that is in use is no wrong password", async () => {
    const account = accountOn(dovecot);
    const relay = await relayTo(account.pop3.port);
    relay.rewrite = (chunk) => Buffer.from(String(chunk).replace(/\+OK Logged in/, "-ERR [IN-USE] Later"));
    const sources = [{ from: pop3({ ...account.pop3, ...relay.options }), to: "mail" }];
    await expect(using({ servers: { mail: local() }, mail: { sources } }, collect)).rejects.toMatchObject({
      kind: "network",
    });
  });

  test("imap: an empty answer is not taken for the message", async () => {
    const account = accountOn(dovecot);
    const relay = await relayTo(account.imap.port);
    await account.deliver("a");
    relay.rewrite = (chunk) => Buffer.from(String(chunk).replace(/BODY\[\] \{\d+\}.*?\n\)/s, 'BODY[] "")'));
    const servers = { mail: local(), work: imap({ ...account.imap, ...relay.options }) };
    const config = { servers, mail: { sources: [{ from: "work:INBOX", to: "mail" }] } };
    await expect(using(config, collect)).rejects.toThrow("sent nothing");
    expect(await account.holds()).toEqual(["a"]);
  });
});
