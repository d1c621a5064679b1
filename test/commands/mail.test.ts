import { imap, maildir } from "@topi/backends";
import { afterAll, beforeAll, describe, expect, vi } from "vitest";
import { Dovecot } from "../servers/dovecot.js";
import { hasDovecot } from "../support/available.js";
import { examples } from "../support/examples.js";
import { start } from "../support/keyboard.js";
import { message, write, writeMaildir } from "../support/mail.js";
import { accountOn, contentsOf } from "../support/mail-servers.js";
import { ME } from "../support/writing.js";

const holds = (expected, server) => (keyboard) =>
  vi.waitFor(async () => expect(await contentsOf(keyboard.reader, server)).toEqual(expected), 10_000);
const then = (keys) => (keyboard) => keyboard.press(keys);

const local =
  (keys, parameters = {}) =>
  async () => {
    const path = writeMaildir("Maildir", { "new/1": message("a"), "new/2": message("b"), "cur/3:2,S": message("c") });
    writeMaildir("Maildir/.other");
    write("note", message("d"));
    const keyboard = await start({
      identity: ME,
      servers: { mail: maildir({ path }) },
      parameters: [parameters],
      mail: { split: [{ name: "for b", subject: "b", into: "bees" }] },
    });
    return keyboard.press(`j 'mail:INBOX' RET ${keys}`);
  };

describe("handling what a search found", () =>
  examples(local("G G 'subject:a or subject:b' RET"), [
    ["B m 'other' RET", ">b", holds({ INBOX: "Oc b", other: "a" }), then("C-_"), holds({ INBOX: "Oc a b" })],
    ["B m 'INBOX' RET", /That is in mail:INBOX already/],
    ["B c 'other' RET", ">a b", holds({ INBOX: "Oc a b", other: "a" })],
    ["! C-p y", ">b", holds({ INBOX: "Oc b", Archive: "!a" })],
    ["2 <delete>", "", holds({ INBOX: "Oc", Trash: "a b" }), then("C-_"), holds({ INBOX: "Oc a b" })],
    ["B DEL y", ">b", holds({ INBOX: "Oc b" })],
    ["e M-< C-n C-e 'x' C-c C-c", holds({ INBOX: "Oc ax b" })],
    ["C-n B q", /It would go to mail:bees/, then("B r"), holds({ INBOX: "Oc a", bees: "b" })],
    ["q G g 'subject:b' RET 'bs' RET RET y", "", holds({ INBOX: "Oc a", Archive: "b" })],
  ]));

describe("handling articles", () =>
  examples(local("RET"), [
    ["B m 'mail:other' RET", ">b cO", holds({ INBOX: "Oc b", other: "a" }), then("C-_"), holds({ INBOX: "Oc a b" })],
    ["2 B m 'fresh' RET y", ">cO", holds({ INBOX: "Oc", fresh: "a b" }), then("C-_"), holds({ INBOX: "Oc a b" })],
    ["B c 'mail:other' RET", holds({ INBOX: "Oc a b", other: "a" }), then("C-_"), holds({ INBOX: "Oc a b" })],
    ["B B 'mail:other' RET d q", holds({ INBOX: "Oa Oc b", other: "Oa" })],
    ["SPC <delete>", ">b cO", holds({ INBOX: "Oc b", Trash: "Oa" }), then("C-_"), holds({ INBOX: "Oa Oc b" })],
    ["y y", ">cO", holds({ INBOX: "Oc", Archive: "a b" })],
    ["B DEL n", ">a b cO", then("B DEL y"), holds({ INBOX: "Oc b" })],
    ["e M-< C-n C-e 'x' C-c C-c", holds({ INBOX: "Oc ax b" })],
    ["B i '~/note' RET", "a b cO >d"],
    ["3 B r", /Respooled 2 to mail:INBOX, 1 to mail:bees/, holds({ INBOX: "Oc a", bees: "b" })],
    ["C-n B q", /It would go to mail:bees/],
    ["C-n B t", /match: for b\n +into mail:bees/],
    ["E B e", /Nothing is due/, then("B C-M-e y"), ">b cO"],
    ["@ J # C-p J M-#", "a% b >cO"],
  ]));

describe("groups", () =>
  examples(local("", { "total-expire": true }), [
    ["C-u C-c C-x", /Would expire 1 article in mail:INBOX/, holds({ INBOX: "Oc a b" })],
    ["C-c C-x", holds({ INBOX: "a b" })],
    ["C-c C-M-x", holds({ INBOX: "a b" })],
    ["C-p C-c C-x", holds({ INBOX: "a b" })],
    ["G s b '~/out.zip' RET", /Packed 2 articles/, holds({ INBOX: "Oa Ob Oc" })],
    ["G s r '~/in.zip' RET", /Packed 0 messages/],
    ["G s s '~/note' RET", /is no whole zip or tar file/],
    ["J j", /unread +Unplugged/, then("J s"), /Topi is unplugged/],
    [
      "J c a 'big' RET p C-a C-k 'long or high' RET",
      /big +0 groups +long or high/,
      then("c 'twin' RET l"),
      /twin .* long or high/,
    ],
    ["J c p ' or' RET", /ends too soon/],
    ['J c s \'{"from": "a", "score": 1}\' RET', /default .* 1 rule/, then("k"), /cannot be killed/],
    ["J c a 'big' RET k", (keyboard) => expect(keyboard.screen).not.toMatch("big"), then("q"), /INBOX/],
  ]));

describe.skipIf(!hasDovecot)("on real Dovecot", () => {
  let dovecot: Dovecot;
  let account: ReturnType<typeof accountOn>;
  beforeAll(async () => {
    dovecot = await Dovecot.start();
  });
  afterAll(() => dovecot?.stop());
  const remote = async () => {
    account = accountOn(dovecot);
    await account.deliver("a");
    await account.deliver("b", { body: "line\n".repeat(9000) });
    const parameters = [{ groups: "Sent", sieve: true, "to-list": "tea@example.org" }];
    const keyboard = await start({ servers: { work: imap(account.imap) }, parameters, settings: { prefetch: 0 } });
    return keyboard.press("j 'work:INBOX' RET");
  };
  const onServer = (mailbox, expected) => () =>
    vi.waitFor(async () => expect(await account.holds(mailbox)).toEqual(expected), 10_000);

  examples(remote, [
    ["J s", /Downloaded 1 article/, then("RET J c"), ">a bC"],
    ["RET C-n @ J u", /Downloaded 2 articles/, "a >b"],
    ["J r J u", /Downloaded 0 articles/, then("J a 'default' RET J u"), /Downloaded 1 article/],
    ["J c a 'all' RET p C-a C-k 'true' RET g 'INBOX' RET", /all +1 group /, then("q J u"), /Downloaded 2 articles/],
    ["^ J r q J s", /Downloaded 0 articles/, then("^ J a q J s"), /Downloaded 1 article/],
    [
      "J s J j RET SPC <delete>",
      ">b",
      /Unplugged, 1 queued/,
      onServer("Trash", []),
      then("J j"),
      onServer("Trash", ["a \\Seen"]),
    ],
    ["RET <delete> C-_", holds({ INBOX: "a b" }, "work")],
    ["J Y", /The servers have every change/],
    ["D g", /if address :is \["to", "cc", "sender"\] \["tea@example.org"\] {\n +fileinto "Sent";/],
    ["D u", /The Sieve script of work is up to date/],
  ]);
});
