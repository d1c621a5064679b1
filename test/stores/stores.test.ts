// Each archive here is a home that a release wrote, and the JSON beside it is what that release found in it.
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { DatabaseSync } from "@photostructure/sqlite";
import { describe, expect, test } from "vitest";
import { openReader } from "../../dist/index.js";
import { home } from "../support/mail.js";
import { topi } from "../support/program.js";
import { contents } from "./contents.js";

const HERE = import.meta.dirname;
const DATA = ".local/share/topi";
const releases = readdirSync(HERE).flatMap((name) => /(.*)\.tar\.gz$/.exec(name)?.[1] ?? []);

function withDatabase(path, work) {
  const database = new DatabaseSync(path);
  try {
    return work(database);
  } finally {
    database.close();
  }
}

const schemaOf = (path) =>
  withDatabase(path, (database) => database.prepare("SELECT name, sql FROM sqlite_schema ORDER BY name").all());

describe.each(releases)("what %s stored", (release) => {
  const unpack = () => execFileSync("tar", ["-xzf", join(HERE, `${release}.tar.gz`), "-C", home()]);

  test("opens whole, in another place and without its cache", async () => {
    unpack();
    expect(await contents()).toMatchObject(JSON.parse(readFileSync(join(HERE, `${release}.json`), "utf8")));
  });

  test("comes to the schema of a new store, so no released migration has been edited", async () => {
    unpack();
    for (const dataDirectory of [home(DATA), home("new")]) await (await openReader({ dataDirectory })).close();
    expect(schemaOf(home(DATA, "state.sqlite"))).toEqual(schemaOf(home("new/state.sqlite")));
  });

  test.each([
    ["state.sqlite", ["groups"]],
    ["browser.sqlite", ["browse", "--dump", "about:bookmarks"]],
  ])("is refused untouched once a newer Topi has written %s", async (name, args) => {
    unpack();
    withDatabase(home(DATA, name), (database) => database.exec("PRAGMA user_version = 999"));
    const before = readFileSync(home(DATA, name));
    const { status, stderr } = await topi(...args, "--offline");
    expect([status, stderr]).toEqual([1, expect.stringContaining("written by a newer Topi")]);
    expect(readFileSync(home(DATA, name)).equals(before)).toBe(true);
  });
});
