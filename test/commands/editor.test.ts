import { readFileSync } from "node:fs";
import { join } from "node:path";
import { mbox } from "@topi/backends";
import { describe, expect, onTestFinished, test, vi as vitest } from "vitest";
import { vi } from "../../packages/cli/src/config/vi.ts";
import { ROOT } from "../support/available.js";
import { examples, picture } from "../support/examples.js";
import { start } from "../support/keyboard.js";
import { home, mboxOf, message, reply, write } from "../support/mail.js";
import { writeConfig } from "../support/program.js";

const MESSAGES = [message("a", { body: "Wow!!\n" }), reply("b", "a"), message("c"), message("d"), message("e")];

function enter(config = {}, options = {}) {
  write("box", mboxOf(...MESSAGES));
  const servers = { box: mbox({ path: home("box") }) };
  return start(config && { servers, ...config }, { source: config ? "box" : home("box"), ...options });
}

const windows = (expected) => (keyboard) => {
  const placed = keyboard.editor.windows.place(100, 29);
  expect(placed.map(({ buffer, width, height }) => `${buffer.mode} ${width}x${height}`).join(", ")).toBe(expected);
};
const click = (row, column, expected) => async (keyboard) => {
  keyboard.editor.layOut();
  keyboard.editor.display.input.emit({ mouse: "<mouse-1>", row, column });
  await keyboard.settle();
  expect(picture(keyboard)).toBe(expected);
};

describe("the editor", () =>
  examples(enter, [
    ["M-> C-p", "a .b c >d e"],
    ["C-v", "a .b c d >e"],
    ["C-v M-v", ">a .b c d e"],
    ["C-x ( ! C-n C-x ) C-x e", "a! .b c! d >e"],
    ["C-x ( d C-x ) C-x e e e", "ar .br cr dr >e"],
    ["<f3> d <f4> 2 <f4>", "ar .br cr >d e"],
    ["C-x ( d T n C-x ) 0 C-x e", "ar .b cr d >er", /last thread/],
    ["C-x ( G g '3' RET C-x ) M-< C-x e", "a .b >c d e"],
    ["C-x e", /No macro has been recorded/],
    ["M-x 'smry-tick-forw' RET", "a! >.b c d e"],
    ["M-x 'summary-tick-article-forward' RET M-x M-p RET", "a! .b! >c d e"],
    ["M-x 'universal-argument' M-RET C-g M-x 'universal-argument' RET", /Type its key/],
    ["SPC", windows("summary 100x8, article 100x19")],
    ["SPC C-x 1", windows("summary 100x28")],
    ["SPC C-x 0", windows("article 100x28")],
    ["SPC C-x +", windows("summary 100x14, article 100x13")],
    ["SPC 3 C-x ^ C-x - n", windows("summary 100x11, article 100x16")],
    ["C-x 2", windows("summary 100x14, group 100x13")],
    ["C-x 3", windows("summary 50x28, group 49x28"), /Ada +a +│/],
    ["C-x 3 C-x o", ({ buffer }) => expect(buffer.mode).toBe("group")],
    ["C-x 0", /only window/],
    ["SPC C-x b 'group' RET C-x b 'summary' RET", windows("summary 100x8, article 100x19")],
    ["d C-x k", /4 +box/],
    ["C-x k C-x k", /This buffer stays/],
    ["C-l", click(2, 30, "a .b >c d e"), click(2, 30, "a .b >cR d e")],
    ["T v", click(19, 9, "a >.bR c d e")],
    ["C-z", ({ editor }) => expect(editor.display.suspend).toHaveBeenCalled()],
    ["C-x C-c", ({ ended }) => expect(ended).resolves.toBeUndefined()],
  ]));

describe("help", () =>
  examples(enter, [
    ["/", /a limit-to-author/, /w pop-limit/],
    ["M M", /! put-mark-as-ticked…/],
    ["/ C-h", /\/ a +List only/, ({ screen }) => expect(screen).not.toMatch("Show the article")],
    ["C-h k T k", /T k runs summary-kill-thread: Mark/],
    ["C-h f 'group-catchup-current' RET", /group-catchup-current \(group mode: c\): Mark/],
    ["C-h v 'markBelow' RET", /markBelow is 0. Unread/],
    ["C-h m", /Mode: summary\n +A group's articles/],
    ["C-h a 'gather join' RET", /Settings\n +gather +What joins/],
    ["C-h a 'fold all' RET", /T H +Fold all threads. summary-hide-all-threads/],
    ["C-h b SPC DEL", /Keys: summary/],
    ["C-h b q", ">a .b c d e"],
    ["C-h i 'scoring' RET", /Manual: scoring/],
    ["T u C-h e", /top of its thread\n.*Messages/s],
    ["M-: 'group.unread.size + 1' RET", /\n6$/],
    ["SPC M-: '(await group.article(3)).subject + article.subject' RET", /'ca'/],
    ["M-: 'summary.limit(({ number }) => number > 3)' RET", ">d e"],
    ["M-: 'nothing' RET", /nothing is not defined/],
  ]));

test("a wide terminal gets columns, unless the group says otherwise", async () => {
  const wide = await (await enter({}, { columns: 200 })).press("SPC");
  expect(wide.lines[0]).toMatch(/^R .* a +│From: Ada/);
  await wide.press("C-M-a 'layout' RET 'rows' RET = SPC");
  expect(wide.screen).toMatch(/\nFrom: Ada/);
});

describe("line formats", () => {
  test.each([
    ["%U%R%z%I%(%[%4L: %-8,8n%]%) %s\n", "       [   1: Ada     ] b"],
    ["%N %d %o %k %A %t%e%10=|%%", "2 06-Jan 20200106T120000 0.1k ada@example.org 1 |%"],
    ['%~(cut 2)(max-right 6)~o|%,-3F|%~(ignore "0")~i|%B%20=x', "200106|rg>||└─      x"],
    [({ subject, depth }) => `${depth} ${subject}\x1b`, "1 b^["],
  ])("%s", async (summaryLineFormat, line) => {
    expect((await enter({ settings: { summaryLineFormat } })).lines[1]).toEqual(line);
  });

  test("of groups and topics, with faces and functions", async () => {
    const settings = { groupLineFormat: "%M%S%p%P%5y: %1{%g%} %u&twice;", topicLineFormat: "%i[ %n -- %A ]%v" };
    const keyboard = await enter({ settings, formats: { group: { twice: ({ level }) => level * 2 } } });
    await keyboard.press("q T n 'x' RET T m 'x' RET");
    expect(keyboard.lines.slice(1, 3)).toEqual(["[ x -- 5 ]", "         5: box 6"]);
    expect(keyboard.buffer.line(2)).toContainEqual({ text: "box", face: "face-1" });
  });

  test("one that means nothing is refused with its place", async () => {
    writeConfig('settings: {\n summaryLineFormat: "%U %u&gone;",\n},');
    await (await enter(null)).sees(/config.ts:4: settings.summaryLineFormat has %u&gone;, which stands for nothing/);
  });
});

describe("extensions", () => {
  examples(
    () => enter({ extensions: [vi] }),
    [
      ["j j k", "a >.b c d e"],
      ["G g g z c", ">a+1 c d e"],
      ["v j ! u", "a >.b c d e"],
      ["/ 'ada' C-s RET", "a >.b c d e"],
      ["h l", ">a .b c d e"],
    ],
  );

  test("hooks run in order, and the clean-up last", async () => {
    const log = [];
    const note = (name) => (_, value) => log.push([name, value?.name ?? value?.subject].join(" ").trim());
    const hooks = Object.fromEntries(
      ["start", "exit", "groupEntered", "groupLeft", "articleShown"].map((name) => [name, note(name)]),
    );
    const keyboard = await enter({ hooks, setup: () => note("clean-up") });
    await keyboard.press("SPC q q");
    await keyboard.ended;
    expect(log).toEqual(["start", "groupEntered box", "articleShown a", "groupLeft box", "exit", "clean-up"]);
  });

  test("a reload cleans up, and leaves nothing of the old one", async () => {
    const log = [];
    const old = { name: "old", keys: { summary: { "C-c y": "end-of-buffer" } }, setup: () => () => log.push("gone") };
    const config = { extensions: [old], faces: { heading: { color: 1 } } };
    const keyboard = await enter(config);
    expect(keyboard.editor.display.configure.mock.lastCall[0].heading).toEqual({ color: 1 });
    config.extensions.pop();
    await keyboard.press("q r RET C-c y");
    expect([log, keyboard.echo]).toEqual([["gone"], expect.stringMatching("y is undefined")]);
  });

  const fail = () => JSON.parse("{");
  test.each([
    ["a command", { commands: { bad: { doc: "", keys: ["C-c y"], run: fail } } }, "C-c y"],
    ["advice", { advice: { "next-line": fail } }, "C-n"],
    ["a hook", { hooks: { articleShown: async () => fail() } }, "SPC = M-u M-<"],
    ["a sort", { sorts: { bad: fail } }, "M-x 'summary-sort-by-bad' RET"],
    ["a timer", { timers: [{ every: 0.01, run: fail }] }, "C-l"],
    ["its setup", { setup: fail }, "C-l"],
  ])("one that throws in %s is named and switched off", async (_, additions, keys) => {
    const faulty = { name: "faulty", keys: { summary: { d: "end-of-buffer" } }, ...additions };
    const keyboard = await (
      await enter({ extensions: [faulty, { name: "sound", keys: { summary: { Y: "next-line" } } }] })
    ).press(keys);
    await vitest.waitFor(() =>
      expect(keyboard.editor.log.join()).toMatch("The extension faulty failed, and is switched off"),
    );
    expect(picture(await keyboard.press("d Y"))).toBe("ar .b >c d e");
  });

  test("a setting's function that throws gives way to Topi's own", async () => {
    const keyboard = await enter({
      settings: { sort: fail, summaryLineFormat: fail },
      keys: { summary: { y: "next-line" } },
    });
    expect(keyboard.editor.log.join()).toMatch("The config's own code failed");
    expect([picture(await keyboard.press("y")), keyboard.lines[0]]).toEqual([
      "a >.b c d e",
      expect.stringMatching("Ada"),
    ]);
  });

  test("an error that advice only passes on is not held against it", async () => {
    const run = vitest.fn((_, next) => next());
    const keyboard = await enter({ advice: { "eval-expression": run } });
    await keyboard.press("M-: 'nothing' RET M-: '1' RET");
    expect(run).toHaveBeenCalledTimes(2);
  });

  test("an idle timer runs once for each pause, and `every` waits for it", async () => {
    const [once, often] = [vitest.fn(), vitest.fn()];
    vitest.useFakeTimers({ toFake: ["setInterval", "clearInterval", "setTimeout", "clearTimeout"] });
    onTestFinished(() => vitest.useRealTimers());
    const keyboard = await enter({
      timers: [
        { idle: 60, run: once },
        { every: 25, idle: 60, run: often },
      ],
    });
    const calls = (seconds) =>
      vitest.advanceTimersByTime(seconds * 1000) && [once, often].map(({ mock }) => mock.calls.length);
    expect([calls(59), calls(70)]).toEqual([
      [0, 0],
      [1, 3],
    ]);
    await keyboard.press("C-l");
    expect([calls(59), calls(2)]).toEqual([
      [1, 3],
      [2, 3],
    ]);
  });

  test("notify tells of new mail", async () => {
    const keyboard = await enter({ parameters: [{ groups: "box", notify: true }] });
    write("box", mboxOf(...MESSAGES, message("f")));
    await keyboard.sees(/1 new article in box/);
  });
});

describe("the manual's examples", () => {
  function withExample(name, more = "") {
    write(`.config/topi/${name}.ts`, readFileSync(join(ROOT, "docs/examples", `${name}.ts`)));
    write(
      ".config/topi/config.ts",
      `import example from "./${name}.ts";\nexport default { extensions: [example], ${more} };\n`,
    );
    return enter(null);
  }

  examples(
    () => withExample("ticked", 'servers: { box: (await import("topi")).mbox({ path: "~/box" }) }'),
    [
      ["! C-n ! C-c t", /box {2}a\nbox {2}c\n/],
      ["! C-n ! C-c t C-n RET", /^Body of c/],
      ["! C-c t RET q q", "a! >.b c d e"],
    ],
  );
  examples(
    () => withExample("careful", 'settings: { summaryLineFormat: "%u&minutes; %s", threads: false }'),
    [
      ["c RET", ">a b c d e", /1 min a/],
      ["c 'y' RET", /Marked 5 articles/],
      ["M-x 'summary-sort-by-depth' RET", "b >a c d e"],
      ["M-x 'article-treat-calm' RET", /Wow\.\n/],
    ],
  );
  test("new-mail", async () => {
    vitest.stubEnv("PATH", home("nothing"));
    onTestFinished(() => vitest.unstubAllEnvs());
    const keyboard = await withExample("new-mail");
    write("box", mboxOf(...MESSAGES, message("f"), message("g")));
    await keyboard.sees(/2 new in box/);
  });
});

test("a line at the window's edge stays under the pointer for a second click", async () => {
  const path = write("many", mboxOf(...Array.from({ length: 40 }, (_, i) => message(`m${i}`))));
  const keyboard = await start({ servers: {} }, { source: path, rows: 12 });
  for (const _ of [1, 2]) {
    keyboard.editor.layOut();
    keyboard.editor.display.input.emit({ mouse: "<mouse-1>", row: 9, column: 30 });
    await keyboard.settle();
  }
  await keyboard.sees(/Body of m9\b/);
});
