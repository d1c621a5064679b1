// The commands for what outlasts a visit: files, bookmarks, sessions, cookies and certificates.
import { count, type Group, TopiError } from "@topi/core";
import type { Editor } from "../../editor/editor.ts";
import type { Call } from "../../editor/mode.ts";
import { visit } from "../group/entering.ts";
import { linkOf } from "./going.ts";
import type { WebCall } from "./mode.ts";
import { save } from "./opening.ts";
import { groupsOf, Tabs } from "./tabs.ts";

const ANTENNA = "antenna:";

const choices = (texts: readonly string[]) => [...new Set(texts)].map((text) => ({ text }));

export async function download(call: WebCall, what: "link" | "page"): Promise<void> {
  const { editor, buffer, signal } = call;
  await save(editor, buffer.tabs, await buffer.browser.download(what === "link" ? linkOf(call) : buffer.shown, signal));
}

export async function toggleImages({ editor, buffer, signal }: WebCall, which: "all" | "this"): Promise<void> {
  const page = buffer.shown;
  const sources = which === "all" ? page.imageSources : [buffer.stop?.source ?? []].flat();
  if (sources.length === 0) throw new TopiError("not-found", "There is no image here");
  if (sources.some((source) => page.images.has(source))) for (const source of sources) page.images.delete(source);
  else {
    const [fault, ...others] = await buffer.browser.fetchImages(page, sources, signal);
    if (fault) editor.message(fault.message + (others.length ? `, and ${others.length} more failed` : ""), "error");
  }
  buffer.refresh();
}

export async function addBookmark(call: WebCall, what: "link" | "page"): Promise<void> {
  const { editor, buffer } = call;
  const { bookmarks } = buffer.browser;
  const { url = "", title: initial = "" } =
    what === "link" ? { ...linkOf(call), title: "" } : { ...buffer.tab.current };
  const title = await editor.read({ prompt: "Title: ", initial });
  const section = call.isBare
    ? await editor.read({
        prompt: "Section: ",
        candidates: choices(bookmarks.all.flatMap((each) => each.section || [])),
        free: true,
      })
    : "";
  bookmarks.add(url, title, section);
  editor.message(`Bookmarked ${url}`);
}

export async function removeBookmark({ editor, buffer, signal }: WebCall): Promise<void> {
  const isList = buffer.shown.url === "about:bookmarks";
  const url = (isList ? buffer.stop?.link : buffer.tab.current?.url) ?? "That";
  buffer.browser.bookmarks.remove(url);
  if (isList) await buffer.navigate((tab) => tab.reload(signal));
  editor.message(`Removed the bookmark of ${url}`);
}

export async function importBookmarks({ editor }: Call): Promise<void> {
  const { bookmarks } = (await Tabs.of(editor)).browser;
  const file = await editor.read({ prompt: "Bookmark file: ", candidates: choices(bookmarks.importable), free: true });
  editor.message(`Imported ${count(await bookmarks.import(file), "bookmark")}`);
}

export async function saveSession({ editor, buffer }: WebCall): Promise<void> {
  const name = await editor.read({ prompt: "Save the session as: " });
  if (!name.trim()) throw new TopiError("usage", "A session needs a name");
  buffer.tabs.save(name);
  editor.message(`Saved ${count(buffer.tabs.all.length, "tab")}`);
}

export async function restoreSession({ editor, signal }: Call): Promise<void> {
  const tabs = await Tabs.of(editor);
  const { sessions } = tabs.browser;
  if (sessions.length === 0) throw new TopiError("not-found", "No session has been saved");
  const name = await editor.read({ prompt: "Session: ", candidates: choices(sessions) });
  const [first] = tabs.browser.restoreSession(name).map((tab) => tabs.add(tab));
  await tabs.select(first, signal);
}

export async function toggleWatched({ editor, buffer, signal }: WebCall): Promise<void> {
  const { url, title } = buffer.shown;
  const isWatched = buffer.browser.toggleWatched(url, title);
  if (isWatched) await startAntenna(editor, signal);
  editor.message(`${isWatched ? "Watching" : "No longer watching"} ${url}`);
}

export async function watchPage({ editor, signal }: Call): Promise<void> {
  const { browser } = await Tabs.of(editor);
  const url = browser.address((await editor.read({ prompt: "Watch page: " })).trim(), "file");
  // One that cannot be fetched is not watched, since only its own page has the key that stops that.
  const { url: found } = await browser.web.get({ url }, signal);
  browser.toggleWatched(found, found, true);
  groupsOf(editor).goTo(await startAntenna(editor, signal));
  editor.message(`Watching ${found}`);
}

async function startAntenna(editor: Editor, signal: AbortSignal): Promise<Group> {
  const [group] = await groupsOf(editor).session.reader.add(ANTENNA, { signal });
  // The check takes the copy that changes are measured from.
  await group.check({ signal });
  return group;
}

export function readFeed({ editor, buffer, signal }: WebCall): Promise<void> {
  const { url } = buffer.shown;
  if (!/^(?:https?|gemini|gopher):/.test(url)) throw new TopiError("usage", "This page has no feed");
  return visit(editor, groupsOf(editor), url, signal);
}

export function showAntenna({ editor, signal }: WebCall): Promise<void> {
  return visit(editor, groupsOf(editor), ANTENNA, signal);
}

export async function forgetCookies({ editor }: Call): Promise<void> {
  const cookies = await (await Tabs.of(editor)).browser.web.cookies();
  const domains = (await cookies.list()).flatMap(({ domain }) => domain ?? []);
  const domain = await editor.read({ prompt: "Forget the cookies of: ", candidates: choices([...domains, "*"]) });
  editor.message(`Forgot ${count(await cookies.forget(domain), "cookie")}`);
}

export async function purgeCertificate({ editor }: Call): Promise<void> {
  const { browser } = await Tabs.of(editor);
  const servers = browser.web.state.pins.entries().map(([server]) => server);
  const server = await editor.read({ prompt: "Forget the certificate of: ", candidates: choices([...servers, "*"]) });
  editor.message(`Forgot ${count(browser.purge(server), "certificate")}`);
}

export async function clearHistory({ editor, buffer }: WebCall): Promise<void> {
  if (await editor.confirm("Forget all the pages that were visited?")) buffer.browser.clearHistory();
}
