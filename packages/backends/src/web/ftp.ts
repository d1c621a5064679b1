import { PassThrough } from "node:stream";
import { TopiError } from "@topi/core";
import { Client, FTPError } from "basic-ftp";
import { describeFault } from "../net/socket.ts";
import { explained } from "./body.ts";
import { MAX_PAGE } from "./limits.ts";
import { listing } from "./listing.ts";
import { typeOfName } from "./media-types.ts";
import type { Errand, Protocol } from "./protocol.ts";
import { cited, percentDecode } from "./url.ts";
import { checkLine, endpointOf } from "./wire.ts";

/** Passive, and anonymous unless the URL names a user. Paths start where the login does (RFC 1738 §3.2.2). */
export const ftp: Protocol = async (request, errand) => {
  const { timeout, signal } = errand;
  const url = new URL(request.url);
  const [user, given, path] = [url.username, url.password, url.pathname.slice(1)].map(percentDecode);
  url.password = "";
  checkLine(user + given + path, url);
  const { host, port } = endpointOf(url, 21, errand);
  const account = `ftp://${url.username}@${url.host}`;
  const password = user ? given || errand.logins.get(account) || (await askPassword(user, host, errand)) : "topi@";

  // A server may not point the transfer at another host.
  const client = new Client(timeout, { allowSeparateTransferHost: false, maxListingBytes: MAX_PAGE });
  const close = () => {
    signal.removeEventListener("abort", close);
    client.close();
  };
  signal.addEventListener("abort", close);
  const explain = (cause: unknown) => {
    const code = cause instanceof FTPError ? cause.code : 0;
    const kind = code === 530 ? "login" : code === 550 ? "not-found" : "network";
    return signal.aborted
      ? signal.reason
      : new TopiError(kind, `Cannot fetch ${cited(url)}: ${describeFault(cause)}`, { cause });
  };
  try {
    await client.access({ host, port, user: user || "anonymous", password });
    errand.logins.set(account, password);
    if (!path || (await client.cd(path).catch(unlessRefused))) {
      const entries = (await client.list()).map(({ name, isDirectory, size, modifiedAt, rawModifiedAt }) => {
        return { name, isDirectory, size, date: modifiedAt?.toLocaleDateString("sv") ?? rawModifiedAt };
      });
      close();
      return listing(url, entries);
    }
    const size = await client.size(path).catch(unlessRefused);
    const download = async function* () {
      // The data ends before the server has said whether it was all sent.
      const data = new PassThrough();
      const done = client.downloadTo(data, path);
      done.catch((error) => data.destroy(error));
      try {
        yield* data;
        await done;
      } finally {
        close();
      }
    };
    return { url: url.href, type: typeOfName(path), size, body: explained(download(), explain), discard: close };
  } catch (cause) {
    close();
    throw explain(cause);
  }
};

function unlessRefused(error: unknown): undefined {
  if (error instanceof FTPError) return undefined;
  throw error;
}

async function askPassword(user: string, host: string, { ask }: Errand): Promise<string> {
  const password = await ask(`Password for ${user} on ${host} (sent unencrypted): `, { secret: true });
  if (password === undefined) throw new TopiError("login", `${host} needs a password for ${user}`);
  return password;
}
