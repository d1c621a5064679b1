import { decodeField } from "../headers/decode.ts";
import { FieldCursor } from "../headers/fields.ts";
import { asBuffer } from "../support/files.ts";

export interface Field {
  readonly name: string;
  /** Unfolded and decoded. */
  readonly value: string;
}

/** The fields of a head, and where its body starts. Raw 8-bit text is read in the body's charset, if it names one. */
export function readHead(bytes: Uint8Array): { fields: Field[]; bodyStart: number } {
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
  const fields = raw.map(({ name, value }) => ({ name, value: decodeField(value, charset) }));
  return { fields, bodyStart: bodyStart ?? cursor.position };
}

export function fieldValue(fields: readonly Field[], name: string): string | undefined {
  const wanted = name.toLowerCase();
  return fields.find((field) => field.name.toLowerCase() === wanted)?.value;
}
