import { readFileSync } from "node:fs";
import { hasCorpus, hasDovecot, hasInn, ROOT } from "./available.js";

/** Ends a run with what was left out, and the totals. */
export default class Totals {
  async onInit(vitest) {
    this.files = (await vitest.globTestSpecifications()).length;
  }

  onTestRunEnd(modules) {
    const count = (state) => modules.reduce((sum, module) => sum + [...module.children.allTests(state)].length, 0);
    if (!hasInn || !hasDovecot)
      console.log("Skipped the tests on real servers: run test/servers/install, and the tests, as root.");
    if (!hasCorpus) console.log("Skipped the tests on real mail and news: set TOPI_CORPUS (see docs/architecture.md).");
    if (modules.length === this.files && count("skipped") + count("failed") === 0) checkCommands(modules);
    console.log(`${count("passed")} passed, ${count("failed")} failed`);
  }
}

/** A whole run must have run every command of the reference, by its key. */
function checkCommands(modules) {
  const tests = modules.flatMap((module) => [...module.children.allTests()]);
  const tested = new Set(tests.flatMap((test) => test.meta().commands ?? []));
  const commands = readFileSync(`${ROOT}/docs/reference.md`, "utf8").matchAll(/ \| ([a-z][\w-]*) \| [A-Z]/g);
  const untested = [...new Set(Array.from(commands, ([, name]) => name))].filter((name) => !tested.has(name));
  if (untested.length === 0) return;
  console.log(`No test runs these commands: ${untested.join(" ")}`);
  process.exitCode = 1;
}
