import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname, join } from "node:path";
import { discoverServers, parseNntpUrl } from "@topi/backends";
import { abbreviatePath, fileError, makePrivateDirectory, type SelectMethod } from "@topi/core";
import { manifest, packageRoot } from "../config/package.ts";
import { complain } from "./output.ts";
import type { Verb } from "./verb.ts";

/** Tells a tsconfig.json that may be written anew from one that the user made. */
const SIGNATURE = 'Written by \\"topi init\\"';

export const init: Verb = {
  operands: [],
  doc: "Write a starter config, and types for your editor.",

  async run({ out, configFile: { path } }) {
    const tsconfig = join(dirname(path), "tsconfig.json");
    const steps = [
      { file: path, isFree: !existsSync(path), text: () => starterConfig(discoverServers(complain)) },
      {
        file: tsconfig,
        isFree: !existsSync(tsconfig) || readFileSync(tsconfig, "utf8").includes(SIGNATURE),
        text: () => editorTypes(path),
      },
    ];
    for (const { file, isFree, text } of steps) {
      try {
        makePrivateDirectory(dirname(file));
        if (isFree) writeFileSync(file, text(), { mode: 0o600 });
      } catch (error) {
        throw fileError(error, "write", file);
      }
      await out.line(`${isFree ? "Wrote" : "Kept"} ${abbreviatePath(file)}`);
    }
  },
};

function editorTypes(configPath: string): string {
  const nodeTypes = dirname(createRequire(import.meta.url).resolve("@types/node/package.json"));
  const compilerOptions = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    target: "es2023",
    module: "preserve",
    allowImportingTsExtensions: true,
    paths: { topi: [join(packageRoot(), manifest().exports["."].types)] },
    typeRoots: [dirname(nodeTypes)],
    types: ["node"],
  };
  const note = 'Written by "topi init". Run it again if Topi moves.';
  return `${JSON.stringify({ "//": note, compilerOptions, files: [basename(configPath)] }, null, 2)}\n`;
}

function starterConfig(found: Record<string, SelectMethod>): string {
  const key = (name: string) => (/^\w+$/.test(name) ? name : JSON.stringify(name));
  const servers = Object.entries(found).map(([name, { address }]) => `    ${key(name)}: ${callFor(address)},\n`);
  return `import { defineConfig, maildir, mbox, nntp } from "topi";

// Topi loads this file again whenever it is saved. "topi doctor" checks it.
export default defineConfig({
  servers: {
${servers.join("")}    // usenet: nntp({ host: "news.example.org", tls: "implicit", user: "ada", password: { command: ["pass", "news"] } }),
    // home: maildir({ path: "~/Maildir" }),
    // archive: mbox({ path: "~/mail" }),
  },

  // All fields of a rule must match. A string is a case-blind substring.
  scoring: [
    // { from: "grace@example.org", score: 1000 },
    // { subject: /\\bcrypto\\b/i, groups: "comp.*", score: -500 },
    // { name: "wall of text", when: (article) => article.lines > 500, score: -100 },
  ],

  // "topi keys" lists the commands.
  keys: {
    // summary: { "C-c t": "summary-tick-article-forward" },
  },
});
`;
}

function callFor(address: string): string {
  const [, scheme, path] = /^(\w+):(.*)/s.exec(address) ?? [];
  const url = parseNntpUrl(address);
  const fields = Object.entries(url ?? { path: abbreviatePath(path) }).filter(([, value]) => value !== undefined);
  return `${url ? "nntp" : scheme}({ ${fields.map(([name, value]) => `${name}: ${JSON.stringify(value)}`).join(", ")} })`;
}
