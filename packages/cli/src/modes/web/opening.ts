import { spawn } from "node:child_process";
import { once } from "node:events";
import type { Download, Launch, Request } from "@topi/backends";
import { abbreviatePath, startFault, TopiError } from "@topi/core";
import type { Editor } from "../../editor/editor.ts";
import type { WebBuffer } from "./buffer.ts";
import { openInReader } from "./reader-urls.ts";
import { Tabs } from "./tabs.ts";

/** Stands for the origin of a link in an article, which is as foreign as any page. */
export const FROM_ARTICLE = "mid:";
const FEED = /\/(?:(?:rss|atom|rdf)\+xml|feed\+json)$/;
const PROGRESS_MS = 200;

/** Hands a URL to its handler. The browser shows it in `buffer`, or else in a new tab. */
export async function open(editor: Editor, request: Request, signal: AbortSignal, buffer?: WebBuffer): Promise<void> {
  const tabs = await Tabs.of(editor);
  const route = tabs.browser.route(request);
  if (route.kind === "program") await launch(editor, route, request.url);
  else if (route.kind === "function") await route.run();
  else if (route.kind === "reader") await openInReader(editor, request, signal);
  else {
    const tab = buffer?.tab ?? tabs.browser.newTab();
    const visit = () => tab.visit(request, signal);
    const download = await (buffer ? buffer.navigate(visit) : visit());
    if (download) await save(editor, tabs, download);
    else if (!buffer) tabs.add(tab);
    if (!download && FEED.test(tab.current?.page?.resource.type ?? ""))
      editor.message("This is a feed. C-c C-f reads it as a group.");
  }
}

/** What `topi browse` starts with. */
export async function browseAlone(editor: Editor, url: string, signal: AbortSignal): Promise<void> {
  (await Tabs.of(editor)).isAlone = true;
  await open(editor, { url }, signal);
}

export async function launch(editor: Editor, { argv, name, background, needsConsent }: Launch, url: string) {
  if (needsConsent && !(await editor.confirm(`Run ${name} for ${url}?`))) return;
  const start = () => spawn(argv[0], argv.slice(1), { stdio: background ? "ignore" : "inherit", detached: background });
  try {
    if (background) {
      const child = start();
      child.unref();
      await once(child, "spawn");
      return;
    }
    const [status] = await editor.display.lend(() => once(start(), "exit"));
    if (status) throw new Error(`exit status ${status}`);
  } catch (cause) {
    throw new TopiError("config", `${name} could not open ${url}: ${startFault(cause)}`, { cause });
  }
}

/** Asks where a download is to go, and lets it run behind the keys. */
export async function save(editor: Editor, tabs: Tabs, download: Download): Promise<void> {
  const initial = abbreviatePath(`${tabs.browser.downloadDirectory}/${download.name}`);
  const where = await editor.read({ prompt: "Save as: ", initial }).catch((error) => {
    download.discard();
    throw error;
  });
  const ticker = setInterval(() => editor.redisplay(), PROGRESS_MS);
  tabs.downloads.add(download);
  editor.message(`Saving ${download.name}…`);
  editor.background(async (signal) => {
    try {
      editor.message(`Saved ${abbreviatePath(await download.save(where, signal))}`);
    } finally {
      clearInterval(ticker);
      tabs.downloads.delete(download);
    }
  });
}
