import { unescape as percentDecode } from "node:querystring";
import type { Request } from "@topi/backends";
import { type Group, isKind, LEVELS, type Reader, refer, type Server, TopiError } from "@topi/core";
import type { Editor } from "../../editor/editor.ts";
import { visit } from "../group/entering.ts";
import { openMailto } from "../message/modes.ts";
import { SummaryBuffer } from "../summary/buffer.ts";
import { groupsOf } from "./tabs.ts";

/** Opens `mailto:`, `group:`, and the `news:` and `nntp:` URLs of RFC 5538. */
export async function openInReader(editor: Editor, { url, from }: Request, signal: AbortSignal): Promise<void> {
  const [, scheme, host, path] = /^(\w+):(\/\/[^/]+)?\/?(.*)/s.exec(new URL(url).href) ?? [];
  const groups = groupsOf(editor);
  if (scheme === "mailto") return openMailto(editor, groups.session, url);
  const { reader } = groups.session;
  const name = percentDecode(scheme === "group" ? url.slice("group:".length) : path);
  if (scheme === "group") {
    // A SOURCE may be a path, which only the user may name.
    if (from !== undefined && !knownGroups(reader).some((group) => group.name === name))
      throw new TopiError("not-found", `There is no group named ${name}`);
    return visit(editor, groups, name, signal);
  }

  const servers = host ? [reader.locate(`${scheme}:${host}`).server] : newsServers(reader);
  const [, newsgroup, number] = name.includes("@") ? [] : (/^(.*?)(?:\/(\d+))?$/s.exec(name) ?? []);
  if (newsgroup !== undefined && !number) {
    const server = servers.find((each) => each.find(newsgroup)) ?? servers[0];
    return visit(editor, groups, host ? url : `${server.name}:${newsgroup}`, signal);
  }
  const which = number ? Number(number) : `<${name.replace(/^<|>$/g, "")}>`;
  const group = number ? await servers[0].open(newsgroup, signal) : await groupWith(servers, String(which), signal);
  const buffer = await SummaryBuffer.enter(editor, groups, group, "usual", signal);
  buffer.show(await refer(buffer.summary, which, signal));
}

const knownGroups = (reader: Reader) => reader.groups({ level: LEVELS.killed });

function newsServers(reader: Reader): Server[] {
  const servers = reader.servers.filter(({ address }) => /^nntps?:/.test(address));
  if (servers.length) return servers;
  throw new TopiError("config", "No news server is known", { hint: "Name one in the config, or set NNTPSERVER." });
}

/** A group that the article is in. Any group of a server can ask it for any article. */
async function groupWith(servers: readonly Server[], id: string, signal: AbortSignal): Promise<Group> {
  for (const server of servers) {
    try {
      const [any] = server.known(LEVELS.killed);
      const [named] = (await any?.article(id, { signal }))?.header("newsgroups")?.split(",") ?? [];
      if (any) return (named && server.find(named.trim())) || any;
    } catch (error) {
      if (!isKind(error, "not-found")) throw error;
    }
  }
  throw new TopiError("not-found", `No news server has ${id}`);
}
