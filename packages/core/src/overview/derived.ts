import type { TextColumn } from "./overview.ts";
import type { Pool } from "./pool.ts";

type KeyOf = (text: string) => string;

const known = new WeakMap<Pool, Map<KeyOf, string[]>>();

/** For each distinct text of a column, the key that `keyOf` gives it. They are kept for as long as the column is. */
export function keysOf({ pool }: TextColumn, keyOf: KeyOf): readonly string[] {
  const kinds = known.get(pool) ?? new Map<KeyOf, string[]>();
  const keys = kinds.get(keyOf) ?? [];
  known.set(pool, kinds.set(keyOf, keys));
  while (keys.length < pool.size) keys.push(keyOf(pool.text(keys.length)));
  return keys;
}

/** Tests a column's rows, but each distinct text only once. */
export function columnTest({ pool, data }: TextColumn, test: (text: string) => boolean): (row: number) => boolean {
  const verdicts = new Int8Array(pool.size);
  return (row) => {
    const entry = data[row];
    verdicts[entry] ||= test(pool.text(entry)) ? 1 : -1;
    return verdicts[entry] > 0;
  };
}
