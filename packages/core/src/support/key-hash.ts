/** The 64-bit hash that article keys are stored as. Marks hang on its values, so it can never change. */
export class KeyHash {
  high = 0;
  low = 0;

  reset(): this {
    this.high = 0x811c9dc5 | 0;
    this.low = 0x2545f491;
    return this;
  }

  addText(text: string): void {
    let { high, low } = this;
    for (let at = 0; at < text.length; at++) {
      high = Math.imul(high ^ text.charCodeAt(at), 0x01000193);
      low = Math.imul(low ^ (low >>> 15) ^ text.charCodeAt(at), 0x5bd1e995);
    }
    this.high = high;
    this.low = low;
  }

  /** Skips white space, which programs refold as they rewrite a message. */
  addVisible(bytes: Uint8Array, start: number, end: number): void {
    let { high, low } = this;
    for (let at = start; at < end; ) {
      let word = 0;
      for (; at < end && word >>> 24 === 0; at++) if (bytes[at] > 0x20) word = (word << 8) | bytes[at];
      high = Math.imul(high ^ (high >>> 13) ^ word, 0x85ebca6b);
      low = Math.imul(low ^ (low >>> 15) ^ word, 0x5bd1e995);
    }
    this.high = high;
    this.low = low;
  }
}

/** A file name that stands for any text. */
export function keyName(text: string): string {
  const hash = new KeyHash().reset();
  hash.addText(text);
  return [hash.high, hash.low].map((half) => (half >>> 0).toString(16).padStart(8, "0")).join("");
}

/** As pairs. */
export function keysOfNames(names: readonly string[]): Uint32Array {
  const keys = new Uint32Array(names.length * 2);
  const hash = new KeyHash();
  for (let i = 0; i < names.length; i++) {
    hash.reset().addText(names[i]);
    keys[i * 2] = hash.high;
    keys[i * 2 + 1] = hash.low;
  }
  return keys;
}
