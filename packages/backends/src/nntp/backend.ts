import { type Backend, type Host, TopiError } from "@topi/core";
import { checkGroup, inGroup, listGroups, newGroups } from "./groups.ts";
import { HeaderFetcher } from "./headers.ts";
import { Poster } from "./post.ts";
import type { Reply } from "./replies.ts";
import { searchOf } from "./search.ts";
import { Session, type SessionOptions } from "./session.ts";

export function openNntp(options: SessionOptions, host: Host): Backend {
  const session = new Session(options, host);
  const fetcher = new HeaderFetcher(session);
  const poster = new Poster(options, host);

  const bytesOf = (which: number | string, reply: Reply) => {
    if (reply.code === 220) return reply.block;
    if (reply.code === 423 || reply.code === 430) throw noArticle(which);
    throw session.refusal(`ARTICLE ${which}`, reply);
  };

  return {
    groups: (signal) => listGroups(session, signal),
    newGroups: (since, signal) => newGroups(session, since, signal),
    check: (group, how) => checkGroup(session, group, how),
    headers: (group, wanted, signal) => fetcher.fetch(group, wanted, signal),

    async article(group, number, signal) {
      const [, reply] = await inGroup(session, group, [`ARTICLE ${number}`], signal);
      return bytesOf(number, reply);
    },

    async find(group, messageId, signal) {
      if (!/^<[!-=?-~]{1,248}>$/.test(messageId)) throw noArticle(messageId);
      const [, reply] = await inGroup(session, group, [`ARTICLE ${messageId}`], signal);
      if (reply.code === 501) throw noArticle(messageId);
      const bytes = bytesOf(messageId, reply);
      return { bytes, number: numberIn(group, bytes) };
    },

    search: searchOf(session),
    post: (article, handover) => poster.post(article, handover),

    async close() {
      session.close();
      poster.close();
    },
  };
}

function noArticle(which: number | string): TopiError {
  return new TopiError("not-found", `The server has no article ${which}`);
}

/** By Xref, since the number in the reply may be 0 or another group's (RFC 3977 §6.2.1.2). */
function numberIn(group: string, article: Buffer): number | undefined {
  const head = article.toString("utf8", 0, 1 << 16).split(/\n\r?\n/)[0];
  const places = /^xref:(.*(?:\r?\n[ \t].*)*)/im.exec(head)?.[1].split(/\s+/) ?? [];
  return Number(places.find((place) => place.startsWith(`${group}:`))?.slice(group.length + 1)) || undefined;
}
