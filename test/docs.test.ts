import { mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { SETTINGS } from "../packages/cli/src/config/settings.ts";
import { keymapsFor } from "../packages/cli/src/ui/modes.ts";
import { ROOT } from "./support/available.js";
import { home, write } from "./support/mail.js";
import { run, topi } from "./support/program.js";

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
  const page = [intro, `## Settings\n\n${table(["Name", "Default", "Means"], settings)}`, ...modes].join("\n");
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

const examples = (page) => readFileSync(join(ROOT, "docs", page), "utf8").match(/(?<=^```ts\n).*?(?=^```)/gms);

test("the config in the manual loads", async () => {
  expect(await topi("keys", "--config", write("config.ts", examples("config.md")[0]))).toMatchObject({
    status: 0,
    stderr: "",
  });
});

test("the library's examples compile and run", async () => {
  const [script, method, contract] = examples("library.md");
  write("script.ts", script);
  write("method.ts", method + contract);
  write("package.json", '{ "type": "module" }');
  mkdirSync(home("node_modules"));
  symlinkSync(ROOT, home("node_modules/topi"));
  const types = ["--types", "node", "--typeRoots", join(ROOT, "node_modules/@types")];
  const tsc = [
    join(ROOT, "node_modules/typescript/bin/tsc"),
    "--module",
    "nodenext",
    ...types,
    "script.ts",
    "method.ts",
  ];
  for (const args of [tsc, ["script.js"], ["method.js"]])
    expect(await run(process.execPath, args)).toMatchObject({ status: 0 });
});
