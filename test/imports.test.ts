import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "./support/available.js";
import { home, write } from "./support/mail.js";
import { run } from "./support/program.js";

test.each([
  [{ "core/src/a.ts": "@topi/backends" }, "points the wrong way"],
  [{ "cli/src/a.ts": "../../core/src/b.ts" }, "reaches into another package"],
  [{ "core/src/a.ts": "node:net" }, "must not know of"],
  [{ "cli/src/editor/a.ts": "../modes/b.ts" }, "must not know of"],
  [{ "core/src/x/a.ts": "../y/a.ts", "core/src/y/b.ts": "../x/b.ts" }, "cycle: core/x > core/y > core/x"],
])("the import check refuses %j", async (files, fault) => {
  for (const [file, specifier] of Object.entries(files))
    write(`packages/${file}`, `import {\n  a,\n} from "${specifier}";\n`);
  const result = await run(process.execPath, [join(ROOT, "scripts/check-imports.js"), home()]);
  expect(result).toMatchObject({ status: 1, stderr: expect.stringContaining(fault) });
});
