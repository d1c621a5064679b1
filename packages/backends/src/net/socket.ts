import { readFileSync } from "node:fs";
import type { Socket } from "node:net";
import { codeOf, expandPath, fileError, messageOf, TopiError } from "@topi/core";
import { Trace } from "./trace.ts";

export interface Endpoint {
  readonly host: string;
  readonly port: number;
  /** Milliseconds of silence after which the server counts as dead. */
  readonly timeout: number;
  /** A file of certificates to trust, in place of the system's. */
  readonly ca?: string;
  /** Ends every socket that is opened with it. */
  readonly signal: AbortSignal;
}

const FAULTS: Record<string, string> = {
  ECONNREFUSED: "connection refused",
  ECONNRESET: "the server hung up",
  EPIPE: "the server hung up",
  ENOTFOUND: "no such host",
  EAI_AGAIN: "the name lookup failed",
  EHOSTUNREACH: "no route to the host",
  ENETUNREACH: "the network is unreachable",
  ETIMEDOUT: "timed out",
};

export function label({ host, port }: Pick<Endpoint, "host" | "port">): string {
  return `${host.includes(":") ? `[${host}]` : host}:${port}`;
}

export function describeFault(error: unknown): string {
  return FAULTS[codeOf(error) ?? ""] ?? messageOf(error);
}

export async function connect(endpoint: Endpoint): Promise<Socket> {
  const { host, port } = endpoint;
  const socket = (await import("node:net")).connect({ host, port, noDelay: true, keepAlive: true });
  return established(socket, "connect", endpoint, (cause) => {
    const hint = "Check the host, the port and the network.";
    return new TopiError("network", `Cannot reach ${label(endpoint)}: ${describeFault(cause)}`, { hint, cause });
  });
}

/** Starts TLS on an open socket, and verifies the server's certificate. */
export async function secure(plain: Socket, endpoint: Endpoint): Promise<Socket> {
  const [tls, { isIP }] = await Promise.all([import("node:tls"), import("node:net")]);
  const { host } = endpoint;
  const socket = tls.connect({
    socket: plain,
    host,
    servername: isIP(host) ? undefined : host,
    ca: readAuthority(endpoint),
  });
  return established(socket, "secureConnect", endpoint, (cause) => {
    if (socket.authorizationError) return untrusted(endpoint, cause);
    const why = codeOf(cause)?.startsWith("ERR_SSL") ? "it does not speak TLS there" : describeFault(cause);
    const hint = "Check the port and the tls option.";
    return new TopiError("tls", `Cannot start TLS with ${label(endpoint)}: ${why}`, { hint, cause });
  });
}

export function readAuthority({ ca }: Pick<Endpoint, "ca">): Buffer | undefined {
  try {
    return ca ? readFileSync(expandPath(ca)) : undefined;
  } catch (error) {
    throw fileError(error, "read the certificates in", ca ?? "");
  }
}

/** A server that has said nothing on a plain connection may be waiting for a handshake. */
export function timedOut(endpoint: Omit<Endpoint, "signal">, mayWantTls: boolean): TopiError {
  return new TopiError("network", `${label(endpoint)} timed out: no answer in ${endpoint.timeout / 1000} s`, {
    hint: mayWantTls ? 'If it speaks TLS on that port, set tls: "implicit".' : undefined,
  });
}

export function untrusted(endpoint: Pick<Endpoint, "host" | "port">, cause: unknown): TopiError {
  const hint = "If you trust it, name its authority's certificate in the server's ca option or NODE_EXTRA_CA_CERTS.";
  return new TopiError("tls", `The certificate of ${label(endpoint)} is not trusted: ${messageOf(cause)}`, { hint });
}

function established(
  socket: Socket,
  event: string,
  endpoint: Endpoint,
  fault: (cause: Error) => Error,
): Promise<Socket> {
  const { signal, timeout } = endpoint;
  return new Promise((resolve, reject) => {
    const abort = () => socket.destroy(signal.reason);
    const timer = setTimeout(() => socket.destroy(new Error(`no answer in ${timeout / 1000} s`)), timeout);
    signal.addEventListener("abort", abort);
    if (signal.aborted) abort();
    socket.once("close", () => {
      clearTimeout(timer);
      signal.removeEventListener("abort", abort);
    });
    let isOpen = false;
    socket.on("error", (cause) => {
      if (!isOpen) new Trace(label(endpoint)).note(`${event} failed: ${describeFault(cause)}`);
      reject(signal.aborted ? signal.reason : fault(cause));
    });
    socket.once(event, () => {
      isOpen = true;
      clearTimeout(timer);
      resolve(socket);
    });
  });
}
