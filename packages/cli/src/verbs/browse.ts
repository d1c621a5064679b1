import { buffer } from "node:stream/consumers";
import type { Browser, Page } from "@topi/backends";
import { count, lineText, TopiError } from "@topi/core";
import { browserOnDemand } from "../modes/web/service.ts";
import { askOnTerminal } from "../terminal/prompt.ts";
import { numberFlag } from "./arguments.ts";
import { type Invocation, JSON_FLAG, type Verb } from "./verb.ts";

const USUAL_WIDTH = 80;

export const browse: Verb = {
  operands: ["[URL|FILE]"],
  doc: 'Browse the web, gopher, Gemini or files. With "-", or none in a pipe, it reads standard input.',
  flags: {
    dump: { doc: "Print the page as text, with a list of its links. It is what a pipe gets." },
    source: { doc: "Print its bytes, as they are." },
    width: { value: "N", doc: "Wrap at N columns. A pipe is otherwise wrapped at 80." },
    reader: { doc: "Print only its article, as the reader view shows it." },
    "no-links": { doc: "Leave out the list of links." },
    type: { value: "TYPE", doc: 'Take it to be of this media type, such as "text/html; charset=koi8-r".' },
    purge: { value: "HOST", doc: 'Forget the certificate of a Gemini server, or with "*" of all.' },
    json: JSON_FLAG,
  },

  async run(invocation) {
    const { operands, flags, out, configFile } = invocation;
    const { browser: options } = await configFile.load();
    const [offline, readOnly] = [flags.offline === true, flags["read-only"] === true];
    const service = browserOnDemand(() => options, { offline, ask: askOnTerminal });
    const browser = await service.open();
    try {
      if (typeof flags.purge === "string") {
        process.stderr.write(`Forgot ${count(browser.purge(flags.purge), "certificate")}\n`);
        if (operands.length === 0) return;
      }
      const [typed = process.stdin.isTTY ? (options?.home ?? "about:bookmarks") : "-"] = operands;
      const url = typed === "-" ? undefined : browser.address(typed, "file");
      const prints = ["dump", "source", "json", "reader"].some((name) => flags[name]);
      if (url && !prints && process.stdin.isTTY && process.stdout.isTTY) {
        const [{ runUi }, { browseAlone }] = await Promise.all([
          import("../ui/run.ts"),
          import("../modes/web/opening.ts"),
        ]);
        await runUi(configFile, { offline, readOnly }, (editor, signal) => browseAlone(editor, url, signal));
      } else if (flags.source && !process.stdout.isTTY) {
        const body = url ? (await browser.download({ url }, new AbortController().signal)).reply.body : process.stdin;
        for await (const chunk of body) await out.bytes(chunk);
      } else await print(await load(browser, url, flags.type?.toString()), invocation);
    } finally {
      await service.close();
    }
  },
};

async function load(browser: Browser, url: string | undefined, type: string | undefined): Promise<Page> {
  if (!url) return browser.read(await buffer(process.stdin), type);
  const page = await browser.load({ url, type }, new AbortController().signal);
  if (!("reply" in page)) return page;
  page.discard();
  throw new TopiError("format", `That is no page, but ${page.reply.type}`, { hint: "--source prints its bytes." });
}

async function print(whole: Page, { flags, out }: Invocation): Promise<void> {
  const page = flags.source ? await whole.view("source") : flags.reader ? await whole.view("reader") : whole;
  const columns =
    flags.json || flags.source ? Infinity : (process.stdout.isTTY && process.stdout.columns) || USUAL_WIDTH;
  const width = numberFlag({ flags }, "width", 1) ?? columns;
  const { url, title, links, numberedLinks, failure } = page;
  if (flags.json) await out.json({ url, title, text: page.text(width), links });
  else {
    for (const line of page.lines(width)) await out.line(lineText(line));
    const listed = flags["no-links"] ? [] : numberedLinks;
    if (listed.length) await out.line("");
    // Never wrapped, so that a script can take them.
    for (const [index, link] of listed.entries()) await out.line(`[${index + 1}] ${link}`);
  }
  // A server's error page is printed, and is still a failure.
  if (failure) throw failure;
}
