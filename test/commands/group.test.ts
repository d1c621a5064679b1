import { existsSync, rmSync } from "node:fs";
import { mbox, nntp, spool } from "@topi/backends";
import { describe, expect, onTestFinished, vi } from "vitest";
import { forgetProxies, startHttp } from "../servers/http.js";
import { ScriptedNntp } from "../servers/scripted-nntp.js";
import { examples, picture } from "../support/examples.js";
import { start } from "../support/keyboard.js";
import { home, mboxOf, message, write } from "../support/mail.js";

const box = (name, size) => write(name, mboxOf(...Array.from({ length: size }, (_, i) => message(`${name}${i}`))));

/** Three mailboxes in the topic `mail`, with the tutorial killed. */
async function mail(config = {}) {
  for (const [name, size] of Object.entries({ a: 3, b: 1, c: 2 })) box(`mail/${name}`, size);
  const keyboard = await start({ servers: { mail: mbox({ path: home("mail") }) }, ...config });
  keyboard.reader.history.silently(() =>
    keyboard.reader
      .groups()
      .find(({ name }) => name === "help")
      .setLevel(9),
  );
  keyboard.buffer.listed.clear();
  return keyboard.press("j 'mail:a' RET");
}

const then = (act, keys, expected) => async (keyboard) => {
  await act(keyboard);
  await keyboard.press(keys);
  if (expected instanceof RegExp) await keyboard.sees(expected);
  else expect(picture(keyboard)).toBe(expected);
};
const parameter = (name, value) => (keyboard) => expect(keyboard.reader.groups()[0].parameter(name)).toEqual(value);
const hasQuit = ({ ended }) => expect(ended).resolves.toBeUndefined();

describe("a local news server with no subscriptions", () => {
  const starting = () => {
    write("news/misc/test/1", message("a"));
    return start({ servers: { local: spool({ path: home("news") }) } });
  };
  examples(starting, [["l", (keyboard) => expect(picture(keyboard)).toBe(">help:8 (local)")]]);
});

describe("moving", () =>
  examples(mail, [
    ["N N P", "[mail] a:3 >b:1 c:2"],
    ["N c P n", "[mail] a:3 b:0 >c:2"],
    ["N c N p", "[mail] >a:3 b:0 c:2"],
    ["p", /No more groups/],
    ["N 2 S l P M-n", "[mail] a:3 b:1@2 >c:2"],
    ["N 2 S l N M-p", "[mail] >a:3 b:1@2 c:2"],
    ["N 2 S l N ,", "[mail] a:3 >b:1@2 c:2"],
    ["c M-> .", "[mail] a:0 >b:1 c:2"],
    ["SPC", /Body of mail\/a0/],
    ["j 'mail:' <down> <down> <up> RET", "[mail] a:3 >b:1 c:2"],
    ["T h j 'mail:c' RET", "[mail] a:3 b:1 >c:2"],
  ]));

describe("subscribing", () =>
  examples(mail, [
    ["u", "[mail] >a:3@6 b:1 c:2"],
    ["2 u l", "[mail] >c:2"],
    ["u l L", "[mail] a:3@6 >b:1 c:2"],
    ["U 'mail:c' RET", "[mail] a:3 b:1 >c:2@6"],
    ["S l '12' RET", /12 is no level/],
    ["C-k", "[mail] >b:1 c:2"],
    ["2 S l C-k N C-y", "[mail] b:1 >a:3@2 c:2"],
    ["C-SPC N C-w", "[mail] >c:2"],
    ["2 C-k 2 C-y", "[mail] >a:3 b:1 c:2"],
    ["# # T m C-g", "[mail] a:3# b:1# >c:2"],
    ["C-y", /Nothing has been killed/],
    ["8 S l S z", "[mail] >b:1 c:2"],
    ["N 2 S l 3 S C-k", "[mail] >b:1@2"],
    ["N C-x C-t", "[mail] b:1 >a:3 c:2"],
    ["RET ! q c", "[mail] >a:0 b:1 c:2", /0\* +a/],
    ["RET ! q C l", "[mail] >b:1 c:2"],
    ["c M-c", "[mail] >a:3 b:1 c:2"],
    ["c N u N C-k C-_ C-_ C-_", "[mail] a:3 >b:1 c:2"],
    ["# # M-< C-n M-#", "[mail] a:3 >b:1# c:2"],
    ["# N # c", "[mail] a:0 b:1 >c:0"],
    ["M b", "[mail] >a:3# b:1# c:2#"],
    ["M b M U", "[mail] >a:3 b:1 c:2"],
    ["C-SPC N M w", "[mail] a:3# >b:1# c:2"],
    ["M r ':[ac]' RET M-& c", "[mail] a:0 b:1 >c:0"],
  ]));

describe("listing", () =>
  examples(mail, [
    ["c l", "[mail] >b:1 c:2"],
    ["c G c 'visible' RET 'true' RET l", "[mail] >a:0 b:1 c:2"],
    ["2 S l A l '2' RET", "[mail] >a:3@2"],
    ["8 S l A z", "[mail] >a:3@8"],
    ["C-k A k", /K +3 +a\n|K +3 +a +3/],
    ["C-k A A", "help:8@9 [mail] a:3@9 >b:1 c:2"],
    ["c A m ':[ab]' RET", "[mail] >b:1"],
    ["c A M ':[ab]' RET", "[mail] >a:0 b:1"],
    ["C-k A a 'l:a' RET", "[mail] >a:3@9"],
    ["A d 'five minutes' RET", /help/],
    ["M-d", /\(described\)/, /help/],
    ["RET * q A c", "[mail] >a:3"],
    ["RET ? q A ?", "[mail] >a:2"],
    ["RET ! q A !", "[mail] >a:2"],
    ["c A M ':[ab]' RET A / s", "[mail] >b:1"],
    ["A f m ':[ab]' RET", "[mail] >c:2"],
    ["C-k A p k", "help:8@9 [mail] a:3@9 >b:1 c:2"],
    ["A T", /mail:a\n.*mail:a/],
  ]));

describe("sorting", () => {
  // c is the most read, b has the best level, and the order to begin with is c a b.
  const shuffled = async () => (await mail()).press("M-> SPC q C-k M-< C-n C-y M-> 2 S l");
  for (const [prefix, before] of [
    ["G S", ""],
    ["G P", "M b "],
    ["T S", ""],
  ]) {
    examples(shuffled, [
      [`${before}${prefix} a`, "[mail] a:3 >b:1@2 c:1"],
      [`${before}C-u ${prefix} n`, "[mail] c:1 >b:1@2 a:3"],
      [`${before}${prefix} u`, "[mail] c:1 >b:1@2 a:3"],
      [`${before}${prefix} l`, "[mail] >b:1@2 c:1 a:3"],
      [`G S a ${before}${prefix} v`, "[mail] c:1 a:3 >b:1@2"],
      [`G S a ${before}${prefix} r`, "[mail] >b:1@2 c:1 a:3"],
      ...["m", "e"].map((key) => [`G h T m 'mail' RET ${before}${prefix} ${key}`, "[mail] >help:8 c:1 a:3 b:1@2"]),
    ]);
  }
  examples(shuffled, [
    ["C-c C-s", "[mail] >b:1@2 a:3 c:1"],
    ["G S a C-_", "[mail] c:1 a:3 >b:1@2"],
  ]);
});

describe("topics", () =>
  examples(
    async () => (await mail()).press("T n 'x' RET"),
    [
      ["t", ">a:3 b:1 c:2"],
      ["T H", "[mail] >a:3 b:1 c:2"],
      ["T m 'x' RET", "[mail] b:1 c:2 [x] >a:3"],
      ["T M ':[ab]' RET 'x' RET", "[mail] c:2 [x] >a:3 b:1"],
      ["T c 'x' RET c", "[mail] >a:0 b:1 c:2 [x] a:0"],
      ["T C ':[bc]' RET 'x' RET", "[mail] >a:3 b:1 c:2 [x] b:1 c:2"],
      ["T c 'x' RET T D", "[mail] b:1 c:2 [x] >a:3"],
      ["T D", ">a:3 [mail] b:1 c:2 [x]"],
      ["T r '2' RET", ">[mail2] a:3 b:1 c:2 [x]"],
      ["T DEL", ">a:3 b:1 c:2 [x]"],
      ["T DEL C-_ C-_", "[mail] >a:3 b:1 c:2"],
      ["T h", ">[mail]+ [x]", /6 +▸ mail/],
      ["T h T s", ">[mail] a:3 b:1 c:2 [x]"],
      ["T M-p RET", ">[mail]+ [x]"],
      ["T M-p SPC SPC", ">[mail] a:3 b:1 c:2 [x]"],
      ["T M-n TAB", "[mail] a:3 b:1 c:2 >[.x]"],
      ["T m 'x' RET TAB", /6 +▾ mail\n.*\n.*\n +3 +▾ x/],
      ["T j 'x' RET TAB M-TAB", "[mail] a:3 b:1 c:2 >[x]"],
      ["T M-n C-k M-< C-y", ">[x] [mail] a:3 b:1 c:2"],
      ["C-k T M-n C-y", "[mail] b:1 c:2 [x] >a:3"],
      ["T #", "[mail] >a:3# b:1# c:2# [x]"],
      ["M-< # M-#", ">[mail] a:3 b:1 c:2 [x]"],
      ["M-< c", ">[mail] a:0 b:0 c:0 [x]"],
      ["M-<", then(() => box("mail/b", 4), "M-g", ">[mail] a:3 b:4 c:2 [x]")],
      ["M-< G c 'comment' RET 'Mine' RET", parameter("comment", "Mine"), /a +3 +Mine/],
      ["M-< G p 'display: 1' C-c C-c N RET", ">mail/a2"],
    ],
  ));

describe("foreign groups and parameters", () =>
  examples(mail, [
    ["C-l", then(() => box("other", 2), "G m '~/other' RET", /Subscribed to other/)],
    [
      "C-l",
      then(() => write("batch", `#! rnews ${message("x").length}\n${message("x")}`), "G f '~/batch' RET RET", ">x"),
    ],
    [
      "C-l",
      async (keyboard) => {
        forgetProxies();
        const site = await startHttp({ "/": "<title>Watched</title><p>Hello" });
        onTestFinished(() => site.stop());
        await keyboard.press(`G w '${site.url("/")}' RET`);
        site.routes["/"] = "<title>Watched</title><p>Goodbye";
        await keyboard.press(`G w '${site.url("/none")}' RET`);
        expect(keyboard.echo).toMatch("404");
        await keyboard.press("SPC");
      },
      /- Hello\n\+ Goodbye/,
    ],
    ["C-l", then(() => write("spool/7", message("x")), "G d '~/spool' RET RET", ">x")],
    ["C-l", then(() => write("notes/todo.txt", "Buy tea\n"), "G D '~/notes' RET SPC", /Buy tea/)],
    [
      "C-l",
      then(
        () => write("feed.xml", "<rss><channel><item><title>News</title></item></channel></rss>"),
        "G R '~/feed.xml' RET RET",
        /News/,
      ),
    ],
    ["G h", ">help:8 [mail] a:3 b:1 c:2"],
    ["G u 'help' RET", ">help:8 [mail] a:3 b:1 c:2"],
    ["G V 'v' RET", "[mail] a:3 b:1 c:2 [virtual] >v:0"],
    ["2 G v 'v' RET M-> c", "[mail] a:0 b:0 c:2 [virtual] >v:0"],
    ["G n 'd' RET G r 'e' RET", "[mail] a:3 b:1 c:2 >de:0", () => expect(existsSync(home("mail/de"))).toBe(true)],
    ["G n 'd' RET G DEL", "[mail] a:3 b:1 >c:2"],
    ["G DEL", /still holds articles/],
    ["G l", /has no access control lists/],
    ["G x", "[mail] >a:3 b:1 c:2"],
    ["G c 'to-list' RET 'list@example.org' RET", parameter("to-list", "list@example.org")],
    ["G c 'comment' RET 'x' RET C-_", parameter("comment", undefined)],
    ["G p 'mine: [1, 2]' C-c C-c", parameter("mine", [1, 2])],
    ["G p 'mine: 1' C-c C-k", parameter("mine", undefined)],
    ["G p 'nonsense' C-c C-c", /is not like "name: value"/],
    ["G E 'level: 1' C-c C-c", "[mail] >a:3@1 b:1 c:2"],
    ["C-l", then(() => rmSync(home("mail/b")), "b y", "[mail] >a:3 c:2")],
    ["b", /No bogus groups/],
    ["C-l", then(() => box("mail/c", 5), "g", /5 +c/)],
    ["C-l", then(() => box("mail/a", 5), "M-g", "[mail] >a:5 b:1 c:2")],
    ["u", then(() => box("mail/a", 5), "C-c M-g", /5 +a/)],
    ["R", /Config loaded/],
    ["r", /Config loaded/],
    ["s", /Saved/],
    ["V", /Topi \d/],
    ["?", /Keys: group/],
    ["C-c TAB", /Manual: groups/],
    ["z", ({ editor }) => expect(editor.display.suspend).toHaveBeenCalled()],
    ["q", hasQuit],
    ["Q", hasQuit],
  ]));

/** Two servers with the same articles under other numbers. x.a and x.b share a crosspost. */
async function news(settings = {}) {
  const [one, two] = [await ScriptedNntp.start(), await ScriptedNntp.start()];
  onTestFinished(() => [one, two].forEach((server) => void server.stop()));
  one.add(message("p"), { group: "x.a", number: 1 });
  one.add(message("q"), { group: "x.a", number: 2 });
  one.add(message("p"), { group: "x.b", number: 7 });
  two.add(message("q"), { group: "x.a", number: 31 });
  two.add(message("p"), { group: "x.a", number: 32 });
  one.intercept = (command, _, reply) =>
    /^OVER/.test(command) ? reply.replace(/<p@.*\t/, "$&\tXref: one x.a:1 x.b:7") : undefined;
  const at = ({ port }) => nntp({ host: "127.0.0.1", port, tls: "none" });
  const keyboard = await start({ servers: { one: at(one), two: at(two) }, settings });
  await keyboard.press("j 'help' RET C-k t U 'one:x.b' RET U 'one:x.a' RET");
  return Object.assign(keyboard, { one, two });
}

describe("news", () => {
  const announce = ({ one }) => {
    one.add(message("n"), { group: "x.aa", number: 1 });
    one.intercept = (command) => (/^NEWGROUPS/.test(command) ? "231 new\r\nx.aa 1 1 y\r\n.\r\n" : undefined);
  };
  examples(news, [
    ["H d", /one:x.a: About x.a/],
    [
      "SPC",
      ({ one }) => vi.waitFor(() => expect(one.log).toContain("ARTICLE 2")),
      then(({ one }) => one.stop(), "n", /Body of q/),
    ],
    ["SPC q", "x.b:0 >x.a:1 (two)"],
    ["SPC q U 'two:x.a' RET RET", ">q pM"],
    ["RET d ! q M-x 'change-server' RET 'one' RET 'two' RET j 'two:x.a' RET C-u RET", ">q! pO"],
    ["RET * d q", then(({ one }) => one.remove("<p@example.org>"), "^ g q RET M-< SPC", /Body of p/)],
    ["RET", then(({ one }) => one.remove("<p@example.org>"), "SPC", ">pG q")],
    [
      "SPC q",
      then(
        ({ one }) =>
          one.groups.set(
            "x.a",
            new Map([
              [1, message("new")],
              [2, message("p")],
            ]),
          ),
        "C-u RET",
        /Ada +new\nO.*Ada +p\n/,
      ),
      ({ editor }) => expect(editor.log.join()).toMatch("one:x.a was renumbered"),
    ],
    ["F", /No new groups/, then(announce, "F A z", "x.aa:1@8 >(two)")],
    ["C-l", then(announce, "C-u F y", "x.b:1 >x.a:2 x.aa:1 (two)")],
    [
      "t G c",
      then(() => {}, "C-g T M-p G c 'subscribe' RET 'aa$' RET", /x.a/),
      then(announce, "F", ">[one] x.b:1 x.a:2 x.aa:1 (two)"),
    ],
    ["B 'one' RET n n p", /Browse one/, ({ buffer }) => expect(buffer.group.shortName).toBe("x.a")],
    ["B 'one' RET u q", "x.b:1 >x.a:2 misc.test:0 (two)"],
    ["B 'one' RET j 'x.b' RET RET", ">p"],
    ["B 'one' RET j 'x.b' RET SPC", ">pR"],
    ["B 'one' RET ?", /Keys: browse/],
  ]);
  for (const [newGroups, expected] of [
    ["killed", "x.b:1 >x.a:2 (two)"],
    ["alphabetically", "x.aa:1 x.b:1 >x.a:2 (two)"],
    ["hierarchically", "x.aa:1 x.b:1 >x.a:2 (two)"],
    [(name) => name.length, "x.b:1 >x.a:2 x.aa:1@4 (two)"],
  ]) {
    describe(String(newGroups), () => examples(() => news({ newGroups }), [["C-l", then(announce, "F", expected)]]));
  }

  const connections =
    (count) =>
    ({ one }) =>
      expect(one.connections).toBe(count);
  examples(
    async () => (await news()).press("^"),
    [
      ["C-l", /one +opened +config +2 groups +nntp:\/\/127/],
      ["C", /one +closed/],
      ["C O", /one +opened/, connections(2)],
      ["M-c", /one +closed.*\n two +closed/],
      ["M-c M-o", /one +opened.*\n two +opened/],
      ["D q g", connections(1)],
      ["D R", /one +closed/],
      ["RET", /Browse one/],
      ["?", /Keys: server/],
      ["l", /Config loaded/],
      ["C-l", then(({ one }) => one.add(message("r"), { group: "x.a", number: 3 }), "s q", "x.b:1 >x.a:3 (two)")],
      [
        "q SPC q ^ g q RET",
        ({ one }) =>
          expect(one.log.filter((line) => line === "OVER 2-2" || line === "OVER 1-2").length).toBeGreaterThan(1),
      ],
      ["C-l", then(({ one }) => one.stop(), "O", /one +failed.*refused/)],
      ["k", /one is in the config/],
      [
        "C-l",
        then(() => box("far/away", 1), "a '~/far' RET", /far +opened +added +1 group/),
        then(() => {}, "k", /^(?!.*far)/s),
        then(() => {}, "y q", /far:away/),
      ],
      ["C-l", then(() => [box("far/x", 1), box("far2/x", 1)], "a '~/far' RET c '2' RET", /far +.*\n far2 /)],
      ["C-l", then(() => [box("far/x", 1), box("far2/x", 1)], "a '~/far' RET e '2' RET", /drafts.*\n far2 /)],
      [
        "C-l",
        then(
          () => [box("far/x", 1), box("far2/x", 1)],
          "a '~/far' RET q j 'far:x' RET G e '2' RET ^",
          /drafts.*\n far2 /,
        ),
      ],
    ],
  );
});
