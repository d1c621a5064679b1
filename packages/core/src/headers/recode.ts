import { decodeTextFile } from "../text/charset.ts";

/** A message that was saved as UTF-16 or with CR line ends, made parseable. Any other is returned as it is. */
export function recode(bytes: Uint8Array): Uint8Array {
  const start = Buffer.from(bytes.subarray(0, 2000)).toString("latin1");
  if (/^(?:\xff\xfe|\xfe\xff|\0?(?:[!-~]\0){3})/.test(start)) return Buffer.from(decodeTextFile(bytes));
  return /\r[^\n]/.test(start) && !/\n./.test(start) ? bytes.map((byte) => (byte === 0x0d ? 0x0a : byte)) : bytes;
}
