import { cpSync, existsSync, mkdirSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "./support/available.js";
import { home, mboxOf, message, write } from "./support/mail.js";
import { run, writeConfig } from "./support/program.js";

const SLOW = 400_000;

const SCRIPT = `
import { defineConfig, mbox, openReader, Ranges, type SummaryLine, TopiError } from "topi";
import { backendContract } from "topi/testing";

const reader = await openReader({ config: defineConfig({ servers: { old: mbox({ path: "~/box" }) }, scoring: [{ from: "ada", score: 3 }] }) });
const group = await reader.group("old");
await group.mark("ticked", Ranges.parse("1"));
const lines: SummaryLine[] = [...(await group.summary())];
// @ts-expect-error: what is internal has no type.
group.record;
const missing = await group.article(9).catch((error: unknown) => error instanceof TopiError && error.kind);
console.log(lines[0].mark, lines[0].score, (await group.article(1)).text.trim(), missing, typeof backendContract);
await reader.close();
`;

async function succeed(cwd, program, ...args) {
  // npm keeps its own settings and cache, but not those that "npm test" passes down for this project.
  const own = Object.entries(process.env).filter(
    ([name]) => !/^npm_(?:package|lifecycle|command|config_local_prefix)/.test(name),
  );
  const env = { ...Object.fromEntries(own), ...(program === "npm" && { HOME: process.env.REAL_HOME }) };
  const { status, stdout, stderr } = await run(program, args, { cwd, env });
  expect(status, stdout + stderr).toBe(0);
  return stdout;
}

/** The working tree as a fresh clone would have it. */
async function clone() {
  const files = (await succeed(ROOT, "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard")).split(
    "\0",
  );
  for (const file of files) if (file && existsSync(join(ROOT, file))) cpSync(join(ROOT, file), home("clone", file));
  return home("clone");
}

async function installAndUse(spec) {
  const project = home("project");
  write("project/package.json", '{ "type": "module" }');
  await succeed(project, "npm", "install", "--install-links", "--prefer-offline", "--no-audit", spec);
  write("box", mboxOf(message("a")));
  writeConfig('scoring: [{ subject: "a", score: 42 }]');
  expect(await succeed(home(), join(project, "node_modules/.bin/topi"), "summary", "box")).toMatch(/ 42 .* a\n/);

  write("project/script.ts", SCRIPT);
  const compilerOptions = { strict: true, module: "nodenext", target: "es2022", types: ["node"] };
  write("project/tsconfig.json", JSON.stringify({ compilerOptions, files: ["script.ts"] }));
  await succeed(project, process.execPath, join(ROOT, "node_modules/typescript/bin/tsc"));
  expect(await succeed(project, process.execPath, "script.js")).toBe("! 3 Body of a. not-found function\n");
}

test("a fresh clone starts with one command, and its packed file installs", { timeout: SLOW }, async () => {
  const directory = await clone();
  expect(await succeed(directory, "npm", "start", "--silent", "--", "--version")).toMatch(/^topi \d+\.\d+\.\d+\n$/);
  mkdirSync(home("packed"));
  await succeed(directory, "npm", "pack", "--pack-destination", home("packed"));
  await installAndUse(home("packed", readdirSync(home("packed"))[0]));
});

test("it installs from a git URL", { timeout: SLOW }, async () => {
  const directory = await clone();
  const identity = ["-c", "user.name=Test", "-c", "user.email=test@example.org"];
  for (const args of [["init"], ["add", "."], [...identity, "commit", "-m", "All"]])
    await succeed(directory, "git", ...args);
  await installAndUse(`git+file://${directory}`);
});
