// Whether cost keeps in line with size: node test/bench/growth.js [BYTES [PARSER]]
// Each word of each format, and with PAIRS=1 each pair, is repeated to a tenth of BYTES and then to BYTES.
import { rmSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";

const root = fileURLToPath(new URL("../..", import.meta.url));
const outfile = join(root, `node_modules/.cache/parsers-${process.pid}.mjs`);
const external = ["@zone-eu/mailsplit", "@mozilla/readability", "@photostructure/sqlite", "undici", "imapflow"];
const entryPoints = [join(root, "test/support/parsers.js")];
buildSync({ entryPoints, outfile, external, bundle: true, format: "esm", platform: "node", logLevel: "error" });
const { PARSERS } = await import(outfile);
rmSync(outfile);

const [size, only] = [Number(process.argv[2] ?? 100_000), process.argv[3] ?? ""];
/** Ten times the input may cost this many times as much. Quadratic cost gives 100. */
const TOLERATED = 30;
/** In milliseconds. Anything quicker is noise. */
const NOTICED = size / 2500;

async function cost(read, start, unit, bytes) {
  const text = `${start}${unit.repeat(bytes / unit.length)}\x01!`;
  const before = process.cpuUsage();
  await read(text).catch((error) =>
    console.log(`  ${JSON.stringify([start, unit])} throws ${error.message.slice(0, 80)}`),
  );
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000;
}

for (const [name, { starts, words, read }] of Object.entries(PARSERS)) {
  if (!new RegExp(only).test(name)) continue;
  const pairs = process.env.PAIRS ? words.flatMap((a, i) => words.slice(i + 1).map((b) => a + b)) : [];
  const shapes = starts.flatMap((start) => [...words, ...pairs].map((unit) => [start, unit]));
  let dearest = 0;
  for (const shape of shapes) {
    const large = await cost(read, ...shape, size);
    dearest = Math.max(dearest, large);
    if (large < NOTICED) continue;
    const small = await cost(read, ...shape, size / 10);
    if (large < small * TOLERATED) continue;
    // A collection of garbage may have fallen in the first try.
    if (large < NOTICED * 20 && (await cost(read, ...shape, size)) < Math.max(NOTICED, small * TOLERATED)) continue;
    console.log(`  ${JSON.stringify(shape)}: ${small.toFixed(0)} ms, then ${large.toFixed(0)} ms`);
    process.exitCode = 1;
  }
  console.log(`${name}: ${shapes.length} shapes, the dearest ${dearest.toFixed(0)} ms`);
}
