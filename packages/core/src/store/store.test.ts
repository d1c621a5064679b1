import { readFileSync, statSync } from "node:fs";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { home, write } from "../../../../test/support/mail.js";
import { Database } from "./database.ts";
import { Store } from "./store.ts";

function open() {
  const store = new Store(home(), expect.fail);
  onTestFinished(() => store.close());
  return { store, server: store.servers.visit("s", "test:").id };
}

test("migrations run once each, and a newer file is refused and left alone", () => {
  const steps = ["CREATE TABLE t (n); INSERT INTO t VALUES (1)", "UPDATE t SET n = n + 1"];
  new Database(home("db"), steps.slice(0, 1)).close();
  new Database(home("db"), steps).close();
  expect(() => new Database(home("db"), steps.slice(0, 1))).toThrow("written by a newer Topi");
  expect(() => new Database(home("db"), [...steps, "UPDATE t SET n = 9; NONSENSE"])).toThrow("syntax error");
  const database = new Database(home("db"), steps);
  expect(database.all("SELECT n FROM t")).toEqual([{ n: 2 }]);
  expect(statSync(home("db")).mode & 0o777).toBe(0o600);
  database.close();
});

test("a file that is no database is named, and not overwritten", () => {
  const path = write("state.sqlite", "precious ".repeat(200));
  expect(() => new Store(home(), expect.fail)).toThrow(`Cannot use the state file ${path}`);
  expect(readFileSync(path, "utf8")).toBe("precious ".repeat(200));
});

test("a failed transaction leaves memory as it leaves the file", () => {
  const { store, server } = open();
  const record = store.group(server, "g", false);
  record.update(() => ({ level: 3 }));
  const failing = () => {
    record.update(() => ({ level: 1 }));
    throw new Error("disk full");
  };
  expect(() => store.transaction(failing)).toThrow("disk full");
  expect(record.state.level).toBe(3);
});

test("keys that came one by one keep their numbers when their rows are merged", () => {
  const { store, server } = open();
  const record = store.group(server, "g", false);
  const keys = Array.from({ length: 130 }, (_, i) => `key ${i}`);
  const numbers = keys.map((key) => record.number([key])[0]);
  expect([numbers, [...record.number(keys)]]).toEqual(Array(2).fill(keys.map((_, i) => i + 1)));
});

test("a key keeps its number, and no number goes to another key", () => {
  const { store, server } = open();
  let groups = 0;
  fc.assert(
    fc.property(fc.array(fc.array(fc.constantFrom(..."abcdefg"))), (listings) => {
      const record = store.group(server, `g${groups++}`, false);
      const expected = new Map();
      for (const keys of listings) {
        const names = keys.map((key, i) => key + keys.slice(0, i).filter((other) => other === key).length);
        for (const name of names) if (!expected.has(name)) expected.set(name, expected.size + 1);
        expect([...record.number(keys)]).toEqual(names.map((name) => expected.get(name)));
      }
    }),
  );
});
