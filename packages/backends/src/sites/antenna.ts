import { type Backend, type Host, LinkList, layoutHtml, lineText, parseHtml, TopiError } from "@topi/core";
import { structuredPatch } from "diff";
import { Slots } from "../web/slots.ts";
import { cited, withoutLogin } from "../web/url.ts";
import { keyOf, toMessage } from "./message.ts";
import type { WatchedPage } from "./method.ts";
import { checkFault, clientFor, fetchPage } from "./pages.ts";
import { Shelf } from "./shelf.ts";
import type { SitePage } from "./site.ts";

const AT_ONCE = 4;
const CONTEXT = 2;
/** A page that takes longer to compare is shown as wholly replaced. */
const DIFF_MS = 500;

/** The note `page:KEY`: a page as it was last seen. */
interface Snapshot {
  /** A paragraph each, so that a change does not spread by wrapping. */
  readonly lines: readonly string[];
  readonly changes: number;
}

export function openAntenna(configured: readonly WatchedPage[], timeout: number | undefined, host: Host): Backend {
  const web = clientFor(host, timeout);
  const shelf = new Shelf(host, "");
  const slots = new Slots(AT_ONCE);

  const look = async (watched: WatchedPage, signal: AbortSignal) => {
    const page = await fetchPage(web, { url: watched.url }, signal);
    const [url, title] = [withoutLogin(watched.url), page.first("title")?.text];
    const lines = await linesOf(page, watched);
    // With other selectors it is another text, which is no change of the page.
    const key = keyOf([url, watched.select, watched.ignore].join("\n"));
    shelf.transaction(() => {
      const old = shelf.note<Snapshot>(`page:${key}`);
      if (old?.lines.join("\n") === lines.join("\n")) return;
      const changes = old ? old.changes + 1 : 0;
      shelf.setNote(`page:${key}`, { lines, changes } satisfies Snapshot);
      if (!old) return;
      const id = (change: number) => `${key}.${change}@antenna.invalid`;
      const rows = difference(old.lines, lines);
      const count = (sign: string) => sign + rows.filter((row) => row[0] === sign).length;
      const subject = `${title || url} (${count("+")} ${count("-")})`;
      const article = { url, subject, text: `${url}\n\n${rows.join("\n")}`, messageId: id(changes) };
      shelf.put(id(changes), toMessage({ ...article, references: changes > 1 ? [id(1)] : [] }, Date.now()));
    });
  };

  return {
    groups: async () => [{ name: "", description: "Changes to watched pages" }],

    async check(group, { signal }) {
      if (group) throw new TopiError("not-found", `The antenna has no group ${group}`);
      const added = web.state.watched.entries().map(([url]) => ({ url }));
      const pages = [...configured, ...added.filter(({ url }) => !configured.some((page) => page.url === url))];
      const looks = host.offline ? [] : pages.map((page) => slots.run(() => look(page, signal), signal));
      const faults = (await Promise.allSettled(looks)).flatMap((each) =>
        each.status === "rejected" ? [each.reason] : [],
      );
      return { articles: shelf.articles, error: checkFault(faults) };
    },

    headers: (_, wanted, signal) => shelf.headers(wanted, signal),

    async article(_, number) {
      const bytes = shelf.message(shelf.keyOf(number));
      if (!bytes) throw new TopiError("not-found", `The antenna has no article ${number}`);
      return bytes;
    },

    close: () => web.close(),
  };
}

/** The text that a reader sees. Link numbers are left out, since one new link would change them all. */
async function linesOf(page: SitePage, { select = "body", ignore }: WatchedPage): Promise<string[]> {
  if (ignore) for (const element of page.select(ignore)) element.remove();
  const found = page.select(select);
  if (found.length === 0)
    throw new TopiError("format", `The selector "${select}" finds nothing in ${cited(page.url)}`, {
      hint: "The page may have changed.",
    });
  const document = await parseHtml(found.map(({ html }) => `<div>${html}</div>`).join(""), new LinkList(), page.url);
  return layoutHtml(document, Infinity)
    .map((line) => lineText(line.filter(({ face }) => !face?.includes("link-number"))))
    .filter((line) => line.trim());
}

function difference(before: readonly string[], after: readonly string[]): string[] {
  const [old, fresh] = [before, after].map((lines) => lines.map((line) => `${line}\n`).join(""));
  const patch = structuredPatch("", "", old, fresh, "", "", { context: CONTEXT, timeout: DIFF_MS });
  if (!patch) return [...before.map((line) => `- ${line}`), ...after.map((line) => `+ ${line}`)];
  return patch.hunks.flatMap(({ lines }, i) => [
    ...(i ? ["  …"] : []),
    ...lines.map((line) => `${line[0]} ${line.slice(1)}`),
  ]);
}
