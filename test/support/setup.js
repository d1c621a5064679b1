// Each test gets a home of its own, and nothing of the user's.
import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import fc from "fast-check";
import { beforeEach } from "vitest";

fc.configureGlobal({ seed: Number(process.env.TOPI_SEED ?? 1994), numRuns: 300 });

process.env.REAL_HOME ??= process.env.HOME;
process.env.TZ = "UTC";
for (const name of Object.keys(process.env)) {
  if (/^(?:XDG_|MAIL$|NNTPSERVER$|NO_COLOR$|COLORFGBG$|TOPI_DEBUG$)/.test(name)) delete process.env[name];
}

beforeEach(({ onTestFinished }) => {
  const home = realpathSync(mkdtempSync(join(tmpdir(), "topi-")));
  process.env.HOME = home;
  // The first to be registered runs last.
  onTestFinished(() => rmSync(home, { recursive: true, force: true, maxRetries: 3 }));
});
