// What gopher, finger and Gemini share: one line is sent, and the reply runs until the server hangs up.
import type { Socket } from "node:net";
import { TopiError } from "@topi/core";
import { describeFault, type Endpoint } from "../net/socket.ts";
import { Trace } from "../net/trace.ts";
import type { Errand } from "./protocol.ts";

export function endpointOf(url: URL, usualPort: number, { timeout, signal }: Errand): Endpoint {
  if (!url.hostname) throw new TopiError("usage", `${url} names no host`);
  // These schemes leave a name that is not ASCII percent-encoded.
  const host = URL.parse(`http://${url.hostname}`)?.hostname ?? url.hostname;
  return { host: host.replace(/^\[|\]$/g, ""), port: Number(url.port || usualPort), timeout, signal };
}

/** With a line end in it, a link could speak any protocol to any server. */
export function checkLine(line: Buffer | string, url: URL): void {
  if (/[\r\n\0]/.test(line.toString())) throw new TopiError("usage", `${url} has a line end in it`);
}

export async function* converse(socket: Socket, line: Buffer, url: URL, { timeout, signal }: Errand) {
  // Silence is timed only while waiting: the user may take long to say where a download goes.
  const wait = () => setTimeout(() => socket.destroy(new Error(`no answer in ${timeout / 1000} s`)), timeout);
  let timer = wait();
  const trace = new Trace(`${url.protocol}//${url.host}`);
  try {
    trace.sent(`[${line.length} bytes]`);
    socket.write(Buffer.concat([line, Buffer.from("\r\n")]));
    for await (const chunk of socket) {
      clearTimeout(timer);
      trace.received(`[${chunk.length} bytes]`);
      yield chunk as Buffer;
      timer = wait();
    }
  } catch (cause) {
    signal.throwIfAborted();
    trace.note(describeFault(cause));
    // The query may be what Gemini asked for as a secret.
    throw new TopiError("network", `Cannot fetch ${url.href.split("?")[0]}: ${describeFault(cause)}`, { cause });
  } finally {
    clearTimeout(timer);
    socket.destroy();
  }
}
