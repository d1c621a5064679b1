import { escapeHtml, type GeminiBlocks, linkHtml, TopiError } from "@topi/core";
import { prepend } from "../web/body.ts";
import type { WebClient } from "../web/client.ts";
import { MAX_PAGE, MAX_REDIRECTS, tooManyRedirects } from "../web/limits.ts";
import { isTextType, sniffType } from "../web/media-types.ts";
import { parseMediaType, type Reply, type Request } from "../web/protocol.ts";
import { isWebUrl, schemeOf, withoutFragment } from "../web/url.ts";
import { Download } from "./download.ts";
import { Page } from "./page.ts";

const MAX_FRAMES = 12;

export interface Loading {
  readonly web: WebClient;
  readonly blocks: GeminiBlocks | undefined;
  readonly signal: AbortSignal;
}

/** Fetches a page, with its frames and through its refreshes. What cannot be shown is left unread. */
export async function loadPage(first: Request, loading: Loading): Promise<Page | Download> {
  const { web, blocks, signal } = loading;
  let request = first;
  for (let hops = 0; hops <= MAX_REDIRECTS; hops++) {
    const reply = await typed({
      ...(await web.open(request, signal)),
      ...(request.type && parseMediaType(request.type)),
    });
    const isShown = isTextType(reply.type) || /^image\/(?:png|jpeg|gif)$/.test(reply.type);
    if (!reply.failure && (!isShown || (reply.size ?? 0) > MAX_PAGE)) return new Download(reply);
    // Having been redirected, a form is not sent again on reloading.
    const page = await Page.read(
      await web.read(reply, signal),
      { ...request, body: reply.isPosted ? request.body : undefined },
      blocks,
    );
    const { redirect, related } = page.document;
    if (redirect && isAlike(redirect, page.url) && withoutFragment(redirect) !== withoutFragment(page.url)) {
      request = { url: redirect, from: page.url };
      continue;
    }
    const onward = redirect ?? related?.get("refresh");
    if (onward) await page.append(`This page leads on to ${linkHtml(onward)}`);
    await addFrames(page, loading);
    return page;
  }
  throw tooManyRedirects(first.url);
}

/** Unasked, a local page fetches nothing remote, as a remote one reads nothing local. */
function isAlike(url: string, other: string): boolean {
  return isWebUrl(other) ? isWebUrl(url) : schemeOf(url) === schemeOf(other);
}

/** Frames are shown one after the other. One that cannot be stays a link. */
async function addFrames(page: Page, { web, blocks, signal }: Loading): Promise<void> {
  const waiting = [...(page.document.frames ?? [])];
  const seen = new Set([page.url]);
  for (let url = waiting.shift(); url; url = waiting.shift()) {
    if (seen.has(url)) continue;
    seen.add(url);
    try {
      if (seen.size > MAX_FRAMES + 1) return await page.append(`Only the first ${MAX_FRAMES} frames are shown.`);
      if (!isAlike(url, page.url)) throw new TopiError("usage", "It is not where this page is");
      const request = { url, from: page.url, isEmbedded: true, reload: page.request.reload };
      const resource = await web.get(request, signal, MAX_PAGE / 4);
      const frame = await Page.read(
        { ...resource, type: resource.type || sniffType(resource.bytes) },
        request,
        blocks,
        page,
      );
      if (frame.document.frames?.length) waiting.unshift(...frame.document.frames.slice(0, MAX_FRAMES));
      else await page.append(frame);
    } catch (error) {
      if (!(error instanceof TopiError)) throw error;
      await page.append(`${linkHtml(url, "A frame")} is not shown. ${escapeHtml(error.message)}`);
    }
  }
}

/** Looks at the start of a reply that has no type. */
async function typed(reply: Reply): Promise<Reply> {
  if (reply.type) return reply;
  const rest = (async function* () {
    yield* reply.body;
  })();
  const { value: head = Buffer.alloc(0) } = (await rest.next()) as { value?: Buffer };
  const discard = () => {
    reply.discard();
    rest.return().catch(() => {});
  };
  return { ...reply, type: sniffType(head), body: prepend(head, rest), discard };
}
