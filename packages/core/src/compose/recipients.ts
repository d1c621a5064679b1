import { type Address, formatAddress, parseAddresses } from "../article/addresses.ts";
import type { Article } from "../article/article.ts";
import { addressesIn } from "../article/head.ts";
import type { Group } from "../groups/group.ts";
import { TopiError } from "../support/errors.ts";
import type { WritingConfig } from "./config.ts";
import { groupsIn } from "./draft-text.ts";
import { isMine } from "./identity.ts";
import { listUrls, parseMailto } from "./mailto.ts";

export type Fields = Record<string, string | null | undefined>;

/** An article that is being answered, and where it is read. */
export interface Parent {
  readonly article: Article;
  readonly group: Group | undefined;
  readonly config: WritingConfig;
}

export function textParameter(group: Group | undefined, name: string): string | undefined {
  const value = group?.parameter(name);
  return typeof value === "string" && value ? value : undefined;
}

/** To the author. An answer to one's own mail goes where that went. */
export function replyFields(parent: Parent): Fields {
  const { article, config } = parent;
  const others = addressesIn(article.bytes, "to").filter(({ address }) => !isMine(config, address));
  return { To: list(isOwn(parent) && others.length ? others : authorOf(parent)) };
}

/** To everyone who took part in these articles, as far as each of them allows. */
export function wideFields(parents: readonly Parent[]): Fields {
  const [{ group, config }] = parents;
  const fixed = textParameter(group, "to-address");
  if (fixed) return { To: fixed };
  const each = parents.map(wideAudience);
  const seen = new Set<string>();
  const [to, cc] = [each[0].to, each.flatMap(({ to, cc }) => [...to, ...cc])].map((addresses) =>
    addresses.filter(({ address }) => {
      const isNew = !isMine(config, address) && !seen.has(address.toLowerCase());
      seen.add(address.toLowerCase());
      return isNew;
    }),
  );
  if (to.length === 0) to.push(...cc.splice(0, 1));
  return { To: list(to) || textParameter(group, "to-list") || list(authorOf(parents[0])), Cc: list(cc) || undefined };
}

/** The mailing list's own address. */
export function listAddress(group: Group | undefined, article: Article | undefined): string | undefined {
  const url = listUrls(article?.header("list-post")).find((each) => /^mailto:/i.test(each));
  return textParameter(group, "to-address") ?? textParameter(group, "to-list") ?? (url && parseMailto(url).fields.To);
}

export function listFields({ group, article }: Parent): Fields {
  const To = listAddress(group, article);
  if (To) return { To };
  throw new TopiError("not-found", "This article names no list to post to", { hint: "Try a wide reply." });
}

/** To the groups that the author asked for, with a copy if they asked for that. "poster" means by mail alone. */
export function followupFields(parent: Parent): Fields {
  const { article, group } = parent;
  const wished = groupsIn(article.fields, "followup-to");
  if (wished[0]?.toLowerCase() === "poster") return replyFields(parent);
  const Newsgroups = textParameter(group, "to-group") ?? (wished.length ? wished : groupsIn(article.fields)).join(",");
  const copies = isOwn(parent) ? [] : copiesOf(parent);
  return { Newsgroups, Cc: list(copies ?? []) || undefined, Distribution: article.header("distribution") };
}

function wideAudience(parent: Parent): { to: Address[]; cc: Address[] } {
  const { bytes } = parent.article;
  const wished = addressesIn(bytes, "mail-followup-to");
  if (wished.length) return { to: wished, cc: [] };
  const [from, to, cc] = ["from", "to", "cc"].map((name) => addressesIn(bytes, name));
  if (isOwn(parent)) return { to, cc };
  const author = copiesOf(parent) ?? authorOf(parent);
  const shuns = (address: string) => author.length === 0 && from.some((each) => each.address === address);
  // A list that puts itself in Reply-To would otherwise cut the author out.
  const listed = parseAddresses(listAddress(parent.group, parent.article) ?? "");
  const isMunged = author.some(({ address }) => listed.some((each) => each.address === address));
  return { to: author, cc: [...(isMunged ? from : []), ...to, ...cc].filter(({ address }) => !shuns(address)) };
}

/** Undefined if there is no Mail-Copies-To. */
function copiesOf(parent: Parent): Address[] | undefined {
  const wish = parent.article.header("mail-copies-to")?.trim().toLowerCase();
  if (!wish) return undefined;
  if (wish === "nobody" || wish === "never") return [];
  return wish === "poster" || wish === "always"
    ? authorOf(parent)
    : addressesIn(parent.article.bytes, "mail-copies-to");
}

function authorOf({ article, group }: Parent): Address[] {
  const names = ["mail-reply-to", ...(group?.parameter("broken-reply-to") ? [] : ["reply-to"]), "from"];
  return names.map((name) => addressesIn(article.bytes, name)).find(({ length }) => length) ?? [];
}

export function isOwn({ article, config }: Parent): boolean {
  return addressesIn(article.bytes, "from").some(({ address }) => isMine(config, address));
}

function list(addresses: readonly Address[]): string {
  return addresses.map(formatAddress).join(", ");
}
