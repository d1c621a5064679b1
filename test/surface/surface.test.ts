// What is in these reports is kept for good. `npx vitest run surface -u` writes them anew: lines may only be added.
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "../support/available.js";
import { topi } from "../support/program.js";
import { surfaceOf } from "./declarations.js";

test("the library is as reported", async () => {
  const entries = { topi: "cli/src/index.d.ts", "topi/testing": "core/src/testing/index.d.ts" };
  const surfaces = Object.entries(entries).map(([name, path]) => ({
    name,
    ...surfaceOf(join(ROOT, "dist/types", path)),
  }));
  const lists = surfaces.map(
    ({ name, names }) => `// ${name} exports:\n${names.map((each) => `//   ${each}\n`).join("")}\n`,
  );
  const declarations = new Set(surfaces.flatMap((surface) => surface.declarations));
  await expect([...lists, ...declarations].join("")).toMatchFileSnapshot("library.txt");
});

test("the verbs and flags are as reported", async () => {
  const { stdout } = await topi("man");
  const terms = stdout.match(/(?<=^\.B\n\\&).*/gm).filter((term) => !term.startsWith("~"));
  await expect(
    terms.map((term) => `${term.replaceAll("\\", "").replace(/^--/, "  --")}\n`).join(""),
  ).toMatchFileSnapshot("verbs.txt");
});
