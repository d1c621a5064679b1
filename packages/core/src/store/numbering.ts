import { asBuffer } from "../support/files.ts";
import { keysOfNames } from "../support/key-hash.ts";
import type { Database } from "./database.ts";

const MAX_ROWS = 50;

/**
 * Gives each key its lasting number, which is its place in the group's list of every key ever seen.
 * Keys are 64 bits, as pairs. Equal keys are told apart by the order they come in.
 */
export function numberKeys(database: Database, groupId: number, given: readonly string[] | Uint32Array): Uint32Array {
  const keys = given instanceof Uint32Array ? given : keysOfNames(given);
  return database.transaction(() => {
    const known = readKeys(database, groupId);
    const numbers = matchKeys(known, keys);
    const added = new Uint32Array(keys.length);
    const first = known.length / 2 + 1;
    let count = 0;
    for (let i = 0; i < numbers.length; i++) {
      if (numbers[i]) continue;
      added[count * 2] = keys[i * 2];
      added[count * 2 + 1] = keys[i * 2 + 1];
      numbers[i] = first + count++;
    }
    if (count) writeKeys(database, groupId, first, added.subarray(0, count * 2));
    return numbers;
  });
}

function writeKeys(database: Database, groupId: number, first: number, keys: ArrayBufferView): void {
  database.run("INSERT INTO article_keys (group_id, first, keys) VALUES (?, ?, ?)", groupId, first, asBuffer(keys));
}

function readKeys(database: Database, groupId: number): Uint32Array {
  const rows = database.all<{ first: number; keys: Uint8Array }>(
    "SELECT first, keys FROM article_keys WHERE group_id = ? ORDER BY first",
    groupId,
  );
  const known = new Uint8Array(rows.reduce((sum, row) => sum + row.keys.length, 0));
  let at = 0;
  for (const { keys } of rows) {
    known.set(keys, at);
    at += keys.length;
  }
  // Each delivery adds a row. The first, which may be vast, is left alone.
  if (rows.length > MAX_ROWS) {
    const { first } = rows[1];
    database.run("DELETE FROM article_keys WHERE group_id = ? AND first >= ?", groupId, first);
    writeKeys(database, groupId, first, known.subarray(rows[0].keys.length));
  }
  return new Uint32Array(known.buffer);
}

/** For each key, its number among the known ones, or 0. */
function matchKeys(known: Uint32Array, keys: Uint32Array): Uint32Array {
  const numbers = new Uint32Array(keys.length / 2);
  const knownCount = known.length / 2;
  const same = (number: number, pairs: Uint32Array, i: number) =>
    known[number * 2 - 2] === pairs[i * 2] && known[number * 2 - 1] === pairs[i * 2 + 1];

  // Nearly always, the file has only been appended to.
  let common = 0;
  while (common < numbers.length && common < knownCount && same(common + 1, keys, common)) numbers[common] = ++common;
  if (common === numbers.length || common === knownCount) return numbers;

  const mask = 2 ** Math.ceil(Math.log2((knownCount - common) * 2 + 1)) - 1;
  const owner = new Uint32Array(mask + 1);
  const unused = new Uint32Array(mask + 1);
  const nextEqual = new Uint32Array(knownCount + 1);
  const slotOf = (pairs: Uint32Array, i: number) => {
    let slot = (pairs[i * 2] ^ (pairs[i * 2 + 1] >>> 11)) & mask;
    while (owner[slot] && !same(owner[slot], pairs, i)) slot = (slot + 1) & mask;
    return slot;
  };
  for (let number = knownCount; number > common; number--) {
    const slot = slotOf(known, number - 1);
    nextEqual[number] = unused[slot];
    owner[slot] = unused[slot] = number;
  }
  for (let i = common; i < numbers.length; i++) {
    const slot = slotOf(keys, i);
    numbers[i] = unused[slot];
    unused[slot] = nextEqual[unused[slot]];
  }
  return numbers;
}
