// Reads an article as a user would, and keeps the code that V8 compiled for that. Its input is the keys.
import { writeFileSync } from "node:fs";
import { createRequire } from "node:module";

const { main, script, cache } = createRequire(import.meta.url)("../bin/load.js").load();
Object.assign(process.stdin, { isTTY: true, setRawMode: () => process.stdin });
Object.assign(process.stdout, { isTTY: true });
process.on("exit", () => writeFileSync(cache, script.createCachedData()));
main(process.argv.slice(2));
