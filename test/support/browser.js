import { Readable } from "node:stream";
import { openBrowser } from "@topi/backends";
import { onTestFinished } from "vitest";
import { forgetProxies, startHttp } from "../servers/http.js";
import { home } from "./mail.js";

export const signal = new AbortController().signal;

/** A browser on the test's own state. It gives `answers` to what it is asked, and notes the `prompts`. */
export async function browserOf(options = {}, { answers = [], ...host } = {}) {
  const prompts = [];
  const ask = async (prompt) => prompts.push(prompt) && answers.shift();
  const browser = await openBrowser(
    { dataDirectory: home("data"), cacheDirectory: home("cache"), ask, ...host },
    () => options,
  );
  onTestFinished(() => browser.close());
  const open = (url, request) => browser.load({ url, ...request }, signal);
  return Object.assign(browser, { prompts, open, text: async (url, request) => (await open(url, request)).text(80) });
}

/** Stops a server when the test ends. */
export async function running(starting) {
  const server = await starting;
  onTestFinished(() => server.stop());
  return server;
}

export function serve(routes, certificate) {
  forgetProxies();
  return running(startHttp(routes, certificate));
}

export const html = (body, headers) => ({ headers: { "content-type": "text/html", ...headers }, body });
export const redirect = (location, status = 302, headers = {}) => ({ status, headers: { location, ...headers } });

/** Writes until the client hangs up. */
export function flood(stream) {
  const source = new Readable({ read: () => setImmediate(() => source.push(Buffer.alloc(1 << 20, "x"))) });
  source.pipe(stream);
}

/** As much of a PNG as gives its size. */
export function png(width, height) {
  const bytes = Buffer.concat([Buffer.from("\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "latin1"), Buffer.alloc(17)]);
  bytes.writeUInt32BE(width, 16);
  bytes.writeUInt32BE(height, 20);
  return bytes;
}
