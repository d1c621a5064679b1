// Lays out a 500 kB page inside a running Topi, and with w3m: node test/bench/layout.js [PAGE]
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { build } from "esbuild";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const [SIZE, WIDTH, RUNS] = [500_000, 80, 15];
const WORDS = "the herd crosses a wide river at dawn while several young antelope wait near its muddy bank".split(" ");

/** An encyclopedia's article: prose that is thick with links, and lists, code and tables. */
function makePage() {
  let at = 0;
  const words = (count) => Array.from({ length: count }, () => WORDS[(at++ * 7) % WORDS.length]).join(" ");
  const times = (count, make) => Array.from({ length: count }, make).join("\n");
  const link = () => `<a href="/wiki/page-${at}" title="${words(2)}">${words(2)}</a>`;
  const sentence = () => `${words(9)} ${link()}, <i>${words(2)}</i> ${words(6)}.`;
  const row = () => `<tr><td>${link()}<td align=right>${at}<td>${words(7)}<td>角馬の群れ`;
  let html = '<!doctype html><meta charset="utf-8"><title>Herds</title>';
  while (Buffer.byteLength(html) < SIZE) {
    html += `<div class="section"><h2 id="s${at}">${words(3)}</h2>${times(4, () => `<p>${times(5, sentence)}</p>`)}
<ul>${times(6, () => `<li>${sentence()}</li>`)}</ul><pre>${times(4, () => words(8))}</pre>
<table><tr><th>Name<th>Count<th>Notes<th>和名${times(6, row)}</table></div>`;
  }
  return html;
}

async function time(work) {
  const times = [];
  for (let run = 0; run < RUNS; run++) {
    const start = performance.now();
    await work();
    times.push(performance.now() - start);
  }
  const [first] = times;
  return { first, median: times.sort((a, b) => a - b)[RUNS >> 1] };
}

const scratch = mkdtempSync(join(tmpdir(), "topi-bench-"));
// Inside the project, where its dependencies are found.
const bundle = join(ROOT, "node_modules/.cache", `layout-${process.pid}.mjs`);
try {
  const path = process.argv[2] ?? join(scratch, "page.html");
  if (!process.argv[2]) writeFileSync(path, makePage());
  const { dependencies } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
  const contents = `export { openBrowser } from "@topi/backends";
    export { findStops } from "./packages/cli/src/modes/web/stops.ts";`;
  const options = { bundle: true, format: "esm", platform: "node", external: Object.keys(dependencies) };
  await build({ ...options, stdin: { contents, resolveDir: ROOT }, outfile: bundle });
  const { openBrowser, findStops } = await import(pathToFileURL(bundle));
  const browser = await openBrowser({ dataDirectory: scratch, cacheDirectory: scratch });

  // All that a tab does before it draws: read, decode, parse, lay out, and find the links.
  const url = pathToFileURL(path).href;
  const topi = await time(async () =>
    findStops((await browser.load({ url }, new AbortController().signal)).lines(WIDTH)),
  );
  const args = ["-dump", "-cols", String(WIDTH), "-T", "text/html", "-O", "UTF-8", path];
  const w3m = await time(() => execFileSync("w3m", args, { env: { ...process.env, HOME: scratch }, stdio: "ignore" }));
  console.log(`${Math.round(readFileSync(path).length / 1000)} kB at ${WIDTH} columns, median of ${RUNS} runs`);
  console.log(
    `Topi  ${topi.median.toFixed(0)} ms (the first, which loads and compiles the code: ${topi.first.toFixed(0)} ms)`,
  );
  console.log(`w3m   ${w3m.median.toFixed(0)} ms`);
  console.log(`ratio ${(topi.median / w3m.median).toFixed(2)}`);
} finally {
  rmSync(scratch, { recursive: true });
  rmSync(bundle, { force: true });
}
