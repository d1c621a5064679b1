// npm run bench [-- REGEXP [RUNS]]: times Topi and its peers on one corpus. See docs/performance.md.
import { rmSync } from "node:fs";
import { join } from "node:path";
import { CASES } from "./cases.js";
import { SCRATCH, stopAll } from "./stage.js";

const only = new RegExp(process.argv[2] ?? "");
const runs = Number(process.argv[3] ?? 5);
/** A case that takes this long has had enough runs. */
const BUDGET_MS = 20_000;

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

process.on("SIGINT", () => stopAll().then(() => process.exit(130)));
rmSync(join(SCRATCH, "homes"), { recursive: true, force: true });
try {
  for (const [group, cases] of Object.entries(CASES)) {
    const chosen = Object.entries(cases).filter(([name]) => only.test(`${group}/${name}`));
    const results = chosen.map(() => []);
    for (let run = 0; run < runs; run++) {
      for (const [i, [name, measure]] of chosen.entries()) {
        const spent = results[i].reduce((sum, { ms }) => sum + ms, 0);
        if (spent < BUDGET_MS && !(run && name.includes("idling"))) results[i].push(await measure());
      }
    }
    for (const [i, [name]] of chosen.entries()) {
      const times = results[i].map(({ ms }) => Math.round(ms));
      const memory = results[i][0].mb ? `, ${Math.round(median(results[i].map(({ mb }) => mb)))} MB` : "";
      console.log(
        `${`${group}/${name}`.padEnd(48)}${String(median(times)).padStart(6)} ms  (${times.join(" ")})${memory}`,
      );
    }
  }
} finally {
  await stopAll();
}
