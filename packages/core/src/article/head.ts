import { decodeField } from "../headers/decode.ts";
import { FieldCursor } from "../headers/fields.ts";
import { asBuffer } from "../support/files.ts";
import { decodeText } from "../text/charset.ts";
import { type Address, parseAddresses } from "./addresses.ts";

export interface Field {
  readonly name: string;
  /** Unfolded and decoded. */
  readonly value: string;
}

/** The fields of a head, and where its body starts. Raw 8-bit text is read in the body's charset, if it names one. */
export function readHead(
  bytes: Uint8Array,
  choose = (label?: string) => label,
): { fields: Field[]; bodyStart: number } {
  const { raw, charset: label, bodyStart } = splitHead(bytes);
  const charset = choose(label);
  return { fields: raw.map(({ name, value }) => ({ name, value: decodeField(value, charset) })), bodyStart };
}

/** The same fields with their encoded words left alone, for those that must be taken apart first. */
export function rawFields(bytes: Uint8Array): Field[] {
  const { raw, charset } = splitHead(bytes);
  return raw.map(({ name, value }) => ({ name, value: unfold(decodeText(value, charset)) }));
}

function unfold(value: string): string {
  return value.replace(/\s+/g, (space) => (/[\r\n]/.test(space) ? " " : space));
}

/** Those in all the fields of this name. */
export function addressesIn(bytes: Uint8Array, name: string): Address[] {
  const fields = rawFields(bytes).filter((field) => field.name.toLowerCase() === name.toLowerCase());
  return fields.flatMap(({ value }) => parseAddresses(value, true));
}

function splitHead(bytes: Uint8Array) {
  const buffer = asBuffer(bytes);
  const cursor = new FieldCursor().reset(buffer);
  const raw: { name: string; value: Buffer }[] = [];
  let bodyStart: number | undefined;
  while (cursor.next()) {
    if (cursor.code === 0) bodyStart ??= cursor.nameStart;
    else {
      // A line that is no field starts the body only if no field follows it.
      bodyStart = undefined;
      const name = buffer.toString("latin1", cursor.nameStart, cursor.nameEnd);
      raw.push({ name, value: buffer.subarray(cursor.start, cursor.end) });
    }
  }
  const type = raw.find(({ name }) => name.toLowerCase() === "content-type")?.value.toString("latin1");
  const charset = /charset\s*=\s*"?([^\s";]+)/i.exec(type ?? "")?.[1];
  return { raw, charset, bodyStart: bodyStart ?? cursor.position };
}

export function fieldValue(fields: readonly Field[], name: string): string | undefined {
  const wanted = name.toLowerCase();
  return fields.find((field) => field.name.toLowerCase() === wanted)?.value;
}
