import { basename } from "node:path";
import type { SourcedRule } from "../scoring/rules.ts";
import { Rulebook } from "../summary/rulebook.ts";
import type { Context } from "./context.ts";
import type { Group } from "./group.ts";

export function rulebookFor(
  context: Context,
  group: Group,
  more: readonly string[],
  passing: readonly SourcedRule[],
): Rulebook {
  const { name, shortName, parameters } = group;
  const files = { homeFile: parameters["score-file"], adaptFile: parameters["adapt-file"] };
  const subject = {
    name,
    shortName,
    topics: context.topics.ancestry(group.topic),
    method: group.link.method.address.replace(/s?:.*/s, ""),
    me: context.scoring.me,
    // A newsgroup is the same on any server, but one INBOX is not another.
    fileName: group.link.method.mail ? name : shortName,
    // By name alone, since a path would lead to Gnus's own file.
    ownPolicy: Object.fromEntries(
      Object.entries(files).flatMap(([key, file]) => (typeof file === "string" ? [[key, basename(file)]] : [])),
    ),
    fetch: (number: number, signal?: AbortSignal) => group.article(number, { signal }),
    warn: context.warn,
  };
  return new Rulebook(context, subject, more, passing);
}
