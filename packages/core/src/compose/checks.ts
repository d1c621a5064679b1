import { isKind } from "../support/errors.ts";
import type { Desk } from "./desk.ts";
import type { Draft } from "./draft.ts";
import { groupsIn, splitDraft, valuesOf } from "./draft-text.ts";
import { serverFor } from "./routes.ts";

/** More groups than this should have their followups directed. */
const WIDE_CROSSPOST = 3;
const ATTACHMENT_WORDS = /\b(?:attach(?:ed|ing|ments?)|I attach|enclosed)\b/i;

/** What the writer may want to mend first. None of it stops a message. */
export async function warningsFor(desk: Desk, draft: Draft, signal?: AbortSignal): Promise<string[]> {
  const { fields, body } = splitDraft(draft.text);
  const has = (name: string) => valuesOf(fields, name).length > 0;
  const lines = body
    .split(/^(?:-- |-+ Forwarded message -+)$/m)[0]
    .split("\n")
    .filter((line) => line.trim());
  const isQuote = (line = "") => /^\s*>/.test(line);
  const own = lines.filter((line, i) => !isQuote(line) && !(line.endsWith(":") && isQuote(lines[i + 1])));
  const hasFiles = has("attach") || has("enclose");
  const groups = groupsIn(fields);
  const mention = hasFiles
    ? undefined
    : ATTACHMENT_WORDS.exec(
        [...own, ...valuesOf(fields, "subject").filter((subject) => !/^re:/i.test(subject))].join("\n"),
      );
  const warnings = [
    !has("subject") && "The subject is empty",
    own.length === 0 && lines.length > 0 && "The message has nothing but quotes",
    lines.length === 0 && !hasFiles && !body.includes("Forwarded message") && "The message has no text",
    mention && `The message says "${mention[0]}", but nothing is attached`,
    groups.length > WIDE_CROSSPOST &&
      !has("followup-to") &&
      `It is crossposted to ${groups.length} groups with no Followup-To`,
    draft.isConcealed &&
      !/encrypt/i.test(valuesOf(fields, "security").join()) &&
      "It answers an encrypted message in the clear",
    ...(await unknownGroups(desk, draft, signal)).map((name) => `The server has no group ${name}`),
  ];
  return warnings.filter((warning) => typeof warning === "string");
}

async function unknownGroups(desk: Desk, { text }: Draft, signal?: AbortSignal): Promise<string[]> {
  const { fields } = splitDraft(text);
  const groups = groupsIn(fields);
  // If there is no server to ask, sending will say so.
  const server = groups.length && (await serverFor(desk, fields).catch(() => undefined));
  if (!server || server.link.offline) return [];
  const names = [...new Set([...groups, ...groupsIn(fields, "followup-to")])].filter((name) => name !== "poster");
  const results = await Promise.allSettled(names.map((name) => server.open(name, signal)));
  signal?.throwIfAborted();
  return names.filter((_, i) => results[i].status === "rejected" && isKind(results[i].reason, "not-found"));
}
