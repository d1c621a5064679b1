import { Ranges, type Records } from "@topi/core";

const SCOPE = "uidvalidity";

interface Stored {
  readonly validity: string;
  readonly offset: number;
  /** The highest number that has been given out. */
  readonly high: number;
}

/**
 * A mailbox's UIDs as article numbers. When UIDVALIDITY changes, the new UIDs are counted from above every
 * number given before, so an old number can never come to stand for another message.
 */
export class Numbering {
  readonly #records: Records;
  readonly #group: string;
  readonly #validity: string;
  readonly #offset: number;

  constructor(records: Records, group: string, validity: string) {
    this.#records = records;
    this.#group = group;
    this.#validity = validity;
    this.#offset = this.reserve(0);
  }

  static rename(records: Records, group: string, to: string): void {
    const stored = records.get(SCOPE, group);
    if (stored) records.set(SCOPE, to, stored);
  }

  /** Call it before giving out the number of a UID. Returns the offset. */
  reserve(uid: number): number {
    const validity = this.#validity;
    return this.#records.transaction(() => {
      const text = Buffer.from(this.#records.get(SCOPE, this.#group) ?? []).toString();
      const old: Stored = text ? JSON.parse(text) : { validity, offset: 0, high: 0 };
      const offset = old.validity === validity ? old.offset : old.high;
      const updated = JSON.stringify({ validity, offset, high: Math.max(old.high, offset + uid) });
      if (updated !== text) this.#records.set(SCOPE, this.#group, updated);
      return offset;
    });
  }

  number(uid: number): number {
    return uid + this.#offset;
  }

  numbers(uids: Ranges): Ranges {
    return uids.shift(this.#offset);
  }

  /** Numbers from before a change of UIDVALIDITY have none. */
  uids(numbers: Ranges): Ranges {
    return numbers.shift(-this.#offset).intersect(Ranges.span(1, 2 ** 32 - 1));
  }
}
