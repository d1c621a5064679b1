import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { TREATMENTS } from "@topi/core";
import { expect, test } from "vitest";
import { SETTINGS } from "../packages/cli/src/config/settings.ts";
import { normalizeKey } from "../packages/cli/src/editor/keymaps.ts";
import { PARAMETERS } from "../packages/cli/src/modes/parameters.ts";
import { keymapsFor } from "../packages/cli/src/ui/modes.ts";
import { REFERENCE, ROOT } from "./support/available.js";
import { home, mboxOf, message, reply, write } from "./support/mail.js";
import { json, run, topi } from "./support/program.js";

const table = (head, rows) =>
  [head, head.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |\n`).join("");
const code = (text) => `\`${text.replaceAll("|", "\\|")}\``;

// `npx vitest run docs -u` writes it anew.
test("docs/reference.md is current", async () => {
  const settings = Object.entries(SETTINGS).map(([name, { default: value, choices, doc }]) => {
    const among = choices ? ` One of ${choices.map(code).join(", ")}.` : "";
    return [code(name), code(JSON.stringify(value)), doc + among];
  });
  const modes = [...keymapsFor({}).modes.values()].map(({ name, commands }) => {
    const rows = Object.entries(commands).map(([command, { keys = [], doc }]) => [
      keys.map(code).join(" "),
      command,
      doc,
    ]);
    return `## Mode: ${name}\n\n${table(["Keys", "Command", "Does"], rows)}`;
  });
  const intro =
    "# Settings and keys\n\nMade from the declarations in the source. [Config](config.md) says how to change them.\n";
  const parameters = Object.entries(PARAMETERS).map(([name, doc]) => [code(name), doc]);
  const treatments = Object.entries(TREATMENTS).map(([name, { doc, isDefault }]) => [
    code(name),
    isDefault ? "on" : "off",
    doc,
  ]);
  const page = [
    intro,
    `## Settings\n\n${table(["Name", "Default", "Means"], settings)}`,
    `## Parameters\n\n${table(["Name", "Means"], parameters)}`,
    `## Treatments\n\n${table(["Name", "Default", "Does"], treatments)}`,
    ...modes,
  ].join("\n");
  await expect(page).toMatchFileSnapshot("../docs/reference.md");
});

test("no two commands of a mode claim one key", () => {
  const keymaps = keymapsFor({});
  for (const { name, commands } of keymaps.modes.values()) {
    for (const [command, { keys = [] }] of Object.entries(commands)) {
      for (const key of keys) {
        expect(keymaps.lookup([name], key)).toBe(command);
        if (key.includes(" ")) expect(keymaps.lookup([name], key.replace(/ \S+$/, ""))).toBe(true);
      }
    }
  }
});

test.skipIf(!existsSync(REFERENCE))("each of Gnus's commands is on its keys", () => {
  const keymaps = keymapsFor({});
  const around = { topic: ["group"], draft: ["summary"], pick: ["summary"], article: ["summary"] };
  const rows = readFileSync(join(REFERENCE, "gnus-keys.tsv"), "utf8").trim().split("\n").slice(1);
  const unbound = rows.flatMap((row) => {
    const [mode, keys, command] = row.replace("\tgnus-", "\t").split("\t");
    const found = keymaps.lookup(
      [mode, ...(around[mode] ?? []), "global"],
      keys.split(" ").map(normalizeKey).join(" "),
    );
    return found === command ? [] : `${mode} ${keys} ${command}`;
  });
  expect(unbound).toEqual([]);
});

const examples = (page) => readFileSync(join(ROOT, "docs", page), "utf8").match(/(?<=^```ts\n).*?(?=^```)/gms);

test("the config in the manual loads", async () => {
  expect(await topi("keys", "--config", write("config.ts", examples("config.md")[0]))).toMatchObject({
    status: 0,
    stderr: "",
  });
});

/** Type-checks and compiles files of the test's home, with Topi installed beside them. */
async function compile(...names) {
  write("package.json", '{ "type": "module" }');
  mkdirSync(home("node_modules"));
  symlinkSync(ROOT, home("node_modules/topi"));
  const options = ["--module", "nodenext", "--types", "node", "--typeRoots", join(ROOT, "node_modules/@types")];
  const result = await run(process.execPath, [join(ROOT, "node_modules/typescript/bin/tsc"), ...options, ...names]);
  expect(result).toEqual({ status: 0, stdout: "", stderr: "" });
}

test("the library's examples compile and run", async () => {
  const [script, method, contract] = examples("library.md");
  await compile(write("script.ts", script), write("method.ts", method + contract));
  for (const name of ["script.js", "method.js"])
    expect(await run(process.execPath, [name])).toMatchObject({ status: 0 });
});

test("the example extensions compile", async () => {
  const directory = join(ROOT, "docs/examples");
  const files = readdirSync(directory).map((name) => write(name, readFileSync(join(directory, name))));
  await compile(write("config.ts", examples("extending.md")[0]), ...files);
});

test("the scoring guide's examples compile, and score as it says", async () => {
  const [rules, learning] = examples("scoring.md").map((text, i) => write(`config${i}.ts`, text));
  await compile(rules, learning);
  const by = (name, fields) => ({ From: `${name}@example.org`, ...fields });
  const messages = [
    message("mine"),
    reply("thanks", "mine", by("grace")),
    message("bait", by("troll")),
    reply("bitten", "bait", by("alan")),
    message("[PATCH]", by("alan", { "List-Id": "kernel", body: `Fixes: x\n${"\n".repeat(599)}` })),
    message("Buy-an-NFT", by("bob")),
  ];
  write("comp.test", mboxOf(...messages));
  const scores = async (config) => (await json("summary", "comp.test", "--config", config)).map(({ score }) => score);
  expect(await scores(rules)).toEqual([0, 1300, 0, 0, 64]);
  expect(await scores(learning)).toEqual([0, 0, 0, 0, 0, 0]);
  expect(await json("explain", "comp.test", "2", "--config", rules)).toEqual([
    { rule: 'from: "grace@example.org"', source: "~/config0.ts:6", score: 1000 },
    { rule: "replies to me", source: "~/config0.ts:8", score: 300 },
  ]);
});

test("every link in the manual leads somewhere", () => {
  const pages = [
    "README.md",
    ...readdirSync(join(ROOT, "docs")).flatMap((name) => (name.endsWith(".md") ? `docs/${name}` : [])),
  ];
  const anchorsOf = (path) =>
    readFileSync(path, "utf8")
      .match(/(?<=^#+ ).*/gm)
      .map((title) =>
        title
          .toLowerCase()
          .replace(/[^\w -]/g, "")
          .replaceAll(" ", "-"),
      );
  const broken = pages.flatMap((page) =>
    [...readFileSync(join(ROOT, page), "utf8").matchAll(/\]\(([\w./-]+)(?:#([\w-]+))?\)/g)].flatMap(
      ([link, file, anchor]) => {
        const path = join(ROOT, page, "..", file);
        return existsSync(path) && (!anchor || anchorsOf(path).includes(anchor)) ? [] : `${page}: ${link}`;
      },
    ),
  );
  expect(broken).toEqual([]);
});
