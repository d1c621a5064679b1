// The commands that go to another page.
import type { Request, View } from "@topi/backends";
import { TopiError } from "@topi/core";
import type { Call } from "../../editor/mode.ts";
import type { SummaryBuffer } from "../summary/buffer.ts";
import { articleAtPoint } from "../summary/reading.ts";
import { WebBuffer } from "./buffer.ts";
import { operate } from "./filling.ts";
import type { WebCall } from "./mode.ts";
import { FROM_ARTICLE, launch, open } from "./opening.ts";
import { Tabs } from "./tabs.ts";

/** The link with the number that was typed, or else the one at the cursor. */
export function linkOf({ buffer, prefix, isBare }: WebCall): Request {
  const isNumbered = prefix !== undefined && !isBare;
  const url = isNumbered ? buffer.shown.numberedLinks[prefix - 1] : buffer.stop?.link;
  if (!url) throw new TopiError("not-found", isNumbered ? `There is no link ${prefix}` : "There is no link here");
  return { url, from: buffer.shown.url };
}

export function follow(call: WebCall): Promise<void> {
  const { editor, buffer, prefix, isBare, signal } = call;
  const control = prefix === undefined ? buffer.stop?.control : undefined;
  return control ? operate(call, control) : open(editor, linkOf(call), signal, isBare ? undefined : buffer);
}

export function followInTab(call: WebCall): Promise<void> {
  return open(call.editor, linkOf(call), call.signal);
}

/** Outside the browser, or with `inNewTab`, it opens a tab. */
export async function goTo({ editor, buffer, argument, signal }: Call, inNewTab = false): Promise<void> {
  const { browser } = await Tabs.of(editor);
  const typed = argument ?? (await editor.read({ prompt: "URL or search: " }));
  const url = browser.address(typed.trim() || browser.options.home || "about:bookmarks", "search");
  await open(editor, { url }, signal, buffer instanceof WebBuffer && !inNewTab ? buffer : undefined);
}

export async function editUrl(call: WebCall): Promise<void> {
  await goTo({ ...call, argument: await call.editor.read({ prompt: "URL: ", initial: call.buffer.tab.current?.url }) });
}

export async function search({ editor, buffer, signal }: WebCall): Promise<void> {
  await open(editor, { url: buffer.browser.searchUrl(await editor.read({ prompt: "Search: " })) }, signal, buffer);
}

/** To where the page itself points: its parent, or its `rel` of this name. */
export async function goRelated({ editor, buffer, signal }: WebCall, rel: "up" | "next" | "prev"): Promise<void> {
  const { shown } = buffer;
  const url = rel === "up" ? shown.parentUrl : shown.document.related?.get(rel);
  if (!url)
    throw new TopiError("not-found", `There is no ${{ up: "parent", next: "next", prev: "previous" }[rel]} page`);
  await open(editor, { url, from: shown.url }, signal, buffer);
}

/** Back from a tab's first page is back to what opened the tab. */
export async function goBack({ editor, buffer, count, signal }: WebCall): Promise<void> {
  const { index, visits } = buffer.tab;
  if (index > 0 || (buffer.tabs.isAlone && buffer === buffer.tabs.all[0]))
    await buffer.navigate((tab) => tab.go(-Math.min(count, index || 1), signal));
  else if (visits.length > 1) editor.windows.visit(editor.windows.buffers[1]);
  else editor.windows.kill(buffer);
}

export async function chooseVisit({ editor, buffer, prefix, signal }: WebCall): Promise<void> {
  if (prefix !== undefined) return open(editor, { url: "about:history" }, signal, buffer);
  const { visits, index } = buffer.tab;
  const candidates = visits.map(({ title, url }, i) => ({
    text: `${i + 1}. ${title || url}`,
    note: i === index ? "here" : url,
  }));
  const chosen = Number.parseInt(await editor.read({ prompt: "Page: ", candidates: candidates.reverse() }), 10);
  await buffer.navigate((tab) => tab.go(chosen - 1 - index, signal));
}

export async function reload({ editor, buffer, signal }: WebCall): Promise<void> {
  if (buffer.tab.current?.page?.request.body && !(await editor.confirm("Send the form again?"))) return;
  await buffer.navigate((tab) => tab.reload(signal));
}

export function toggleView({ buffer }: WebCall, view: View): Promise<void> {
  return buffer.navigate((tab) => tab.toggle(view));
}

export async function openExternally({ editor, buffer }: WebCall): Promise<void> {
  const request = { url: buffer.stop?.link ?? buffer.shown.url, from: buffer.shown.url };
  buffer.browser.check(request);
  await launch(editor, { ...buffer.browser.externalBrowser(request.url), needsConsent: false }, request.url);
}

export async function browseArticleLink(call: Call<SummaryBuffer>): Promise<void> {
  const { editor, prefix, isBare, signal } = call;
  const { links } = (await articleAtPoint(call)).article;
  if (links.length === 0) throw new TopiError("not-found", "This article has no links");
  const candidates = links.map((link, i) => ({ text: `${i + 1}. ${link}` }));
  const ask = async () => Number.parseInt(await editor.read({ prompt: "Link: ", candidates }), 10);
  const number = prefix !== undefined && !isBare ? prefix : links.length === 1 ? 1 : await ask();
  const url = links[number - 1];
  if (!url) throw new TopiError("not-found", `This article has no link ${number}`);
  if (!isBare) return open(editor, { url, from: FROM_ARTICLE }, signal);
  const { browser } = await Tabs.of(editor);
  browser.check({ url, from: FROM_ARTICLE });
  await launch(editor, { ...browser.externalBrowser(url), needsConsent: false }, url);
}

export async function showFullText(call: Call<SummaryBuffer>): Promise<void> {
  const { article } = await articleAtPoint(call);
  const url = article.header("archived-at")?.replace(/^<|>$|\s/g, "") ?? article.links[0];
  if (!url) throw new TopiError("not-found", "This article names no page of its own");
  const tabs = await Tabs.of(call.editor);
  const request = { url, from: FROM_ARTICLE };
  tabs.browser.check(request);
  const tab = tabs.browser.newTab();
  const download = await tab.visit(request, call.signal);
  download?.discard();
  if (download) throw new TopiError("format", `${url} is no page`);
  await toggleView({ ...call, buffer: tabs.add(tab) }, "reader");
}
