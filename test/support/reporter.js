import { hasCorpus, hasDovecot, hasInn } from "./available.js";

/** Ends a run with what was left out, and the totals. */
export default class Totals {
  onTestRunEnd(modules) {
    const count = (state) => modules.reduce((sum, module) => sum + [...module.children.allTests(state)].length, 0);
    if (!hasInn || !hasDovecot)
      console.log("Skipped the tests on real servers: run test/servers/install, and the tests, as root.");
    if (!hasCorpus) console.log("Skipped the tests on real mail and news: set TOPI_CORPUS (see docs/architecture.md).");
    console.log(`${count("passed")} passed, ${count("failed")} failed`);
  }
}
