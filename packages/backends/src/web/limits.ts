import { TopiError } from "@topi/core";
import { cited } from "./url.ts";

export const MAX_REDIRECTS = 10;
/** In bytes, of what is held in memory to be shown. */
export const MAX_PAGE = 20e6;
/** Of tags, lines and links together. Each takes far more memory than its bytes. */
const MAX_PIECES = 300_000;
/** In seconds of silence. */
export const TIMEOUT = 30;
/** A server that drips is given this many timeouts in all. */
const PATIENCE = 10;

export function tooManyRedirects(url: string): TopiError {
  return new TopiError("protocol", `${cited(url)} redirects more than ${MAX_REDIRECTS} times`);
}

export function checkLength(text: string, url: string): void {
  const piece = /<(?!\/)|[\n\u0085\u2028\u2029]|:\/\//g;
  let count = 0;
  while (count <= MAX_PIECES && piece.test(text)) count++;
  if (count <= MAX_PIECES) return;
  const message = `Cannot show ${cited(url)}: it has more than ${MAX_PIECES.toLocaleString("en")} tags, lines and links`;
  throw new TopiError("format", message, { hint: "It can be downloaded." });
}

/** Stops work that goes on too long, though its server is never silent for `timeout` milliseconds. */
export async function withDeadline<T>(
  url: string,
  timeout: number,
  signal: AbortSignal,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const deadline = new AbortController();
  const timer = setTimeout(() => deadline.abort(tooSlow(url, timeout)), timeout * PATIENCE);
  try {
    return await work(AbortSignal.any([signal, deadline.signal]));
  } finally {
    clearTimeout(timer);
  }
}

function tooSlow(url: string, timeout: number): TopiError {
  return new TopiError(
    "network",
    `Cannot fetch ${cited(url)}: it takes too long (over ${(timeout * PATIENCE) / 1000} s)`,
  );
}
