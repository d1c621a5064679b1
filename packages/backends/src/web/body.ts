import { pipeline, type Transform } from "node:stream";
import { constants, createBrotliDecompress, createGunzip, createInflate, createInflateRaw } from "node:zlib";
import { codeOf } from "@topi/core";

export const ACCEPT_ENCODING = "gzip, deflate, br";

/** Passes a body on until it is larger than `limit` bytes. */
export async function* bounded(body: AsyncIterable<Buffer>, limit: number): AsyncGenerator<Buffer> {
  let size = 0;
  for await (const chunk of body) {
    size += chunk.length;
    if (size > limit) throw new Error(`it is larger than ${limit / 1e6} MB`);
    yield chunk;
  }
}

export async function collect(body: AsyncIterable<Buffer>): Promise<Buffer> {
  const chunks: Buffer[] = [];
  for await (const chunk of body) chunks.push(chunk);
  return Buffer.concat(chunks);
}

/** Passes a body on, with its faults put into words. */
export async function* explained(body: AsyncIterable<Buffer>, explain: (cause: unknown) => unknown) {
  try {
    yield* body;
  } catch (cause) {
    throw explain(cause);
  }
}

/** What is left of a body, with what was read ahead put back. */
export async function* prepend(head: Buffer, rest: AsyncGenerator<Buffer>): AsyncGenerator<Buffer> {
  try {
    if (head.length) yield head;
    yield* rest;
  } finally {
    await rest.return(undefined);
  }
}

/** The body with its Content-Encoding undone. Neither it nor what it was sent as may pass `limit` bytes. */
export async function* decoded(body: AsyncIterable<Buffer>, encoding: string, limit: number): AsyncGenerator<Buffer> {
  const sent = bounded(body, limit);
  const first = await sent.next();
  if (first.done) return;
  const whole = prepend(first.value, sent);
  const decoder = decoderFor(encoding.toLowerCase(), first.value[0]);
  try {
    // A fault anywhere in the pipeline comes out of its last stream.
    yield* decoder
      ? bounded(
          pipeline(whole, decoder, () => {}),
          limit,
        )
      : whole;
  } catch (cause) {
    throw /^(?:Z_|ERR__ERROR)/.test(codeOf(cause) ?? "") ? new Error("its compression is damaged", { cause }) : cause;
  }
}

function decoderFor(encoding: string, firstByte: number): Transform | undefined {
  if (encoding === "br") return createBrotliDecompress();
  const options = { finishFlush: constants.Z_SYNC_FLUSH };
  // Servers call plain text gzip, and send deflate with or without its zlib wrapper.
  if (encoding.includes("gzip") && firstByte === 0x1f) return createGunzip(options);
  if (encoding === "deflate") return ((firstByte & 0x0f) === 8 ? createInflate : createInflateRaw)(options);
  return undefined;
}
