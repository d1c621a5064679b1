import { type Host, parseElements, resolveLink, TopiError } from "@topi/core";
import { WebClient } from "../web/client.ts";
import { htmlOf, textOf } from "../web/markup.ts";
import { sniffType } from "../web/media-types.ts";
import type { Request } from "../web/protocol.ts";
import { cited } from "../web/url.ts";
import type { SitePage } from "./site.ts";

/** It shares the browser's lasting cookies and its Gemini certificates. Nobody is asked anything in a check. */
export function clientFor({ dataDirectory, cacheDirectory, offline }: Host, timeout?: number): WebClient {
  return new WebClient({ dataDirectory: dataDirectory ?? cacheDirectory, cacheDirectory, offline }, () => ({
    timeout,
  }));
}

export async function fetchPage(web: WebClient, request: Request, signal: AbortSignal): Promise<SitePage> {
  const fetched = await web.get({ ...request, reload: true }, signal);
  const resource = { ...fetched, type: fetched.type || sniffType(fetched.bytes) };
  const { url, bytes, type } = resource;
  const { select, first } = await parseElements(htmlOf(resource), url);
  const fetch = (href: string) => {
    const next = resolveLink(href, url);
    if (!next) throw new TopiError("format", `${cited(url)} leads to what is no URL: ${href}`);
    return fetchPage(web, { url: next, from: url }, signal);
  };
  return { url, bytes, type, source: textOf(resource), select, first, fetch };
}

/** Why a check fell short. It is never "not-found", which would say that the group is gone, and not just a page. */
export function checkFault(faults: readonly unknown[]): TopiError | undefined {
  const known = faults.map((fault) => {
    if (fault instanceof TopiError) return fault;
    throw fault;
  });
  if (known.length === 0) return undefined;
  const [{ kind, hint }] = known;
  return new TopiError(kind === "not-found" ? "protocol" : kind, known.map(({ message }) => message).join("; "), {
    hint,
  });
}
