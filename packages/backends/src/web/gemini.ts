import { once } from "node:events";
import { readFileSync } from "node:fs";
import { isIP } from "node:net";
import { createSecureContext, type SecureContext, connect as startTls, type TLSSocket } from "node:tls";
import { codeOf, expandPath, fileError, linkHtml, messageOf, TopiError } from "@topi/core";
import { connect, describeFault, type Endpoint, label } from "../net/socket.ts";
import { prepend } from "./body.ts";
import { MAX_REDIRECTS, tooManyRedirects } from "./limits.ts";
import { answer, type Errand, type Protocol, parseMediaType, replyOf } from "./protocol.ts";
import { cited, withoutFragment, withoutLogin } from "./url.ts";
import { converse, endpointOf } from "./wire.ts";

const PORT = 1965;
/** Of a URL, and of what follows a status. */
const MAX_LINE = 1024;
const FAILURES: Record<string, string> = {
  ...{ 4: "temporary failure", 41: "server unavailable", 42: "CGI error", 43: "proxy error", 44: "slow down" },
  ...{ 5: "permanent failure", 51: "not found", 52: "gone", 53: "proxy request refused", 59: "bad request" },
  ...{ 6: "client certificate required", 61: "certificate not authorised", 62: "certificate not valid" },
};

export const gemini: Protocol = async (request, errand) => {
  let url = new URL(withoutLogin(request.url));
  /** A secret answer, which is sent but is no part of the page's address. */
  let secret = "";
  for (let hops = 0; hops <= MAX_REDIRECTS; hops++) {
    url.pathname ||= "/";
    const { status, meta, details, body, discard } = await transact(url, secret, errand);
    secret = "";
    if (status[0] === "2") return { url: url.href, ...parseMediaType(meta || "text/gemini"), details, body, discard };
    discard();
    if (status[0] === "1") {
      const query = `?${encodeURIComponent(await answer(errand, url.href, meta || "Input", status === "11"))}`;
      url.search = status === "11" ? "" : query;
      if (status === "11") secret = query;
    } else if (status[0] === "3") {
      const next = URL.parse(meta, url.href);
      if (!next) throw new TopiError("protocol", `${cited(url)} redirects to what is no address: ${meta}`);
      if (next.protocol !== "gemini:")
        return replyOf(
          { url: url.href, type: "text/html" },
          `This page has moved out of Gemini, to ${linkHtml(next.href)}`,
        );
      url = new URL(withoutLogin(next));
    } else throw refusal(url, status, meta);
  }
  throw tooManyRedirects(request.url);
};

function refusal(url: URL, status: string, meta: string): TopiError {
  const message = `${cited(url)} answers ${status} (${FAILURES[status] ?? FAILURES[status[0]]})${meta && `: ${meta}`}`;
  if (status[0] !== "6") return new TopiError(status === "51" || status === "52" ? "not-found" : "protocol", message);
  return new TopiError("login", message, { hint: "Name a certificate for it in the config's browser.identities." });
}

async function transact(url: URL, secret: string, errand: Errand) {
  const line = Buffer.from(withoutFragment(url.href) + secret);
  if (line.length > MAX_LINE)
    throw new TopiError("usage", `A Gemini URL may have only ${MAX_LINE} bytes, input included`);
  const endpoint = endpointOf(url, PORT, errand);
  const socket = await handshake(endpoint, identityFor(url, errand));
  try {
    const { fingerprint256, valid_to } = socket.getPeerCertificate();
    trust(label(endpoint), fingerprint256, errand);
    const chunks = converse(socket, line, url, errand);
    let head = Buffer.alloc(0);
    while (!head.includes("\n") && head.length <= MAX_LINE + 5) {
      const next = await chunks.next();
      if (next.done) break;
      head = Buffer.concat([head, next.value]);
    }
    const end = head.indexOf("\n");
    const [, status, meta = ""] =
      /^([1-6]\d)(?:[ \t]+(.*?))?\s*$/.exec(head.toString("utf8", 0, Math.max(0, end))) ?? [];
    if (!status || end > MAX_LINE + 5) throw new TopiError("protocol", `${label(endpoint)} does not answer in Gemini`);
    const details = [
      ["Status", `${status} ${meta}`],
      ["Certificate", fingerprint256],
      ["Valid until", valid_to],
    ] as const;
    return {
      status,
      meta,
      details,
      body: prepend(head.subarray(end + 1), chunks),
      discard: () => void socket.destroy(),
    };
  } catch (error) {
    socket.destroy();
    throw error;
  }
}

/** No authority vouches for a Gemini server: `trust` does. */
async function handshake(endpoint: Endpoint, secureContext: SecureContext | undefined): Promise<TLSSocket> {
  const { host, timeout, signal } = endpoint;
  const servername = isIP(host) ? undefined : host;
  const socket = startTls({ socket: await connect(endpoint), servername, secureContext, rejectUnauthorized: false });
  const timer = setTimeout(() => socket.destroy(new Error(`no answer in ${timeout / 1000} s`)), timeout);
  try {
    // Later faults are met in reading.
    await once(
      socket.on("error", () => {}),
      "secureConnect",
      { signal },
    );
    return socket;
  } catch (cause) {
    socket.destroy();
    signal.throwIfAborted();
    const why = codeOf(cause)?.startsWith("ERR_SSL") ? "it does not speak TLS there" : describeFault(cause);
    throw new TopiError("tls", `Cannot start TLS with ${label(endpoint)}: ${why}`, { cause });
  } finally {
    clearTimeout(timer);
  }
}

/** Trust on first use. Nothing has been sent yet. */
function trust(server: string, fingerprint: string, { state }: Errand): void {
  const known = state.pins.get(server);
  if (known === undefined) state.pins.set(server, fingerprint);
  else if (known !== fingerprint) {
    const [was, now] = [known, fingerprint].map((each) => each.replaceAll(":", "").toLowerCase());
    throw new TopiError("tls", `The certificate of ${server} has changed: it was ${was} and is now ${now}`, {
      hint: `If you trust it: topi browse --purge ${server}`,
    });
  }
}

/** The client certificate of the longest configured URL that this one is at or below. */
function identityFor(url: URL, { options: { identities = {} } }: Errand): SecureContext | undefined {
  const placeOf = ({ hostname, port, pathname }: URL) =>
    `${hostname.toLowerCase()}:${port || PORT}${pathname.replace(/\/?$/, "/")}`;
  const [scope] = Object.keys(identities)
    .filter((each) => placeOf(url).startsWith(placeOf(new URL(each))))
    .sort((a, b) => b.length - a.length);
  if (!scope) return undefined;
  const [cert, key] = [identities[scope].cert, identities[scope].key].map(expandPath).map((path) => {
    try {
      return readFileSync(path);
    } catch (error) {
      throw fileError(error, "read", path);
    }
  });
  try {
    return createSecureContext({ cert, key });
  } catch (cause) {
    throw new TopiError("config", `The certificate and key for ${scope} cannot be used: ${messageOf(cause)}`, {
      cause,
    });
  }
}
