import { readdirSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { home, write } from "../../../../test/support/mail.js";
import { writeConfig } from "../../../../test/support/program.js";
import { keymapsFor } from "../ui/modes.ts";
import { ConfigFile } from "./config-file.ts";

const file = (path) => new ConfigFile(path, home("cache"));
const load = (path) => file(path).load(keymapsFor);

test("the user's own config may be missing, but one that is named may not", async () => {
  expect(await load()).toEqual({});
  await expect(load("~/none.ts")).rejects.toThrow(`Cannot read ${home("none.ts")}: no such file`);
});

test("TypeScript, imports and import.meta work, and a change in an import is seen", async () => {
  const path = write(
    "my config/café.ts",
    `import { basename } from "node:path";
     import type { Config } from "topi";
     import { score } from "./scores.ts";
     export default { scoring: [{ from: basename(import.meta.dirname), score }] } satisfies Config;`,
  );
  for (const score of [1, 2]) {
    write("my config/scores.ts", `export const score: number = ${score};`);
    expect(await load(path)).toEqual({ scoring: [{ from: "my config", score }] });
  }
});

test.each([
  ["a byte-order mark and CRLF", (text) => `\ufeff${text.replaceAll("\n", "\r\n")}`],
  ["UTF-16", (text) => Buffer.from(`\ufeff${text}`, "utf16le")],
  ["Latin-1", (text) => Buffer.from(text, "latin1")],
])("a config saved with %s", async (_, save) => {
  const path = write("config.ts", save('// Mine\nexport default { identity: { name: "Zoë" } };'));
  expect((await load(path)).identity.name).toBe("Zoë");
});

test.each([
  ["scoring: [\n{ from: 'a' score: 1 }]", '4: Expected "}" but found "score"'],
  ["scoring: [\n\nmissing()]", "5: missing is not defined"],
  ["scoring: [\n{ subject: /[,{]'/, score: 1 }, // }\n{ score: 1,\n form: 'a' }]", "6: scoring[1].form is unknown"],
  ["scoring: [\n{ from: 'a' }]", "4: scoring[0].score is missing"],
  ["servers: {\nnews: nntp({ host: 'h',\nport: '119' }) }", '5: nntp().port must be number, not "119"'],
  ["servers: {\nnews: { host: 'h' } }", "4: servers.news must be a select method"],
  ["keys: { summary: {\n'C-c t': 'tick' } }", '4: keys.summary.C-c t names "tick", which is no command'],
  ["keys: { summary: {\n'Ctrl+T': 'exit' } }", "4: keys.summary.Ctrl+T is no key"],
  ["\nsettings: { theme: 'pink' }", '4: settings.theme must be "auto" or'],
  ["\nscore: []", "4: score is unknown"],
])("the error in %j has its line", async (body, problem) => {
  writeConfig(body);
  await expect(load()).rejects.toThrow(`~/.config/topi/config.ts:${problem}`);
});

test("an error is traced into a constant, and into an imported file", async () => {
  const path = write("config.ts", "const scoring = [\n{ score: 1 },\n{ score: '2' }];\nexport default { scoring };");
  await expect(load(path)).rejects.toThrow("~/config.ts:3: scoring[1].score must be number");
  write("my rules.ts", "\nthrow new Error('no');");
  await expect(load(write("config.ts", "import './my rules.ts';"))).rejects.toThrow("~/my rules.ts:2: no");
});

test("a password of the wrong type is not repeated in the error", async () => {
  writeConfig("servers: { news: nntp({ host: 'a', password: 123456 }) }");
  await expect(load()).rejects.toThrow(/password must be [^\d]*$/);
});

test("the last good config outlasts a broken one, and a damaged cache is rebuilt", async () => {
  writeConfig("identity: { name: 'Ada' }");
  await load();
  writeConfig("identity: { name: 5 }");
  await expect(load()).rejects.toThrow("identity.name must be string");
  expect(await file().loadLastGood()).toEqual({ identity: { name: "Ada" } });
  writeConfig("identity: { name: 'Ada' }");
  for (const name of readdirSync(home("cache/config"))) writeFileSync(home("cache/config", name), "{");
  expect(await load()).toEqual({ identity: { name: "Ada" } });
});
