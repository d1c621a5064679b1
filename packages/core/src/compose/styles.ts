import { existsSync, readFileSync } from "node:fs";
import { formatAddress } from "../article/addresses.ts";
import type { Article } from "../article/article.ts";
import { addressesIn } from "../article/head.ts";
import type { Group } from "../groups/group.ts";
import { inScope, type Scope } from "../scoring/scope.ts";
import { fileError } from "../support/errors.ts";
import { expandPath } from "../support/files.ts";
import { decodeTextFile } from "../text/charset.ts";
import type { Identity, WritingConfig } from "./config.ts";
import type { Desk } from "./desk.ts";
import { environment, isMine } from "./identity.ts";

export interface Occasion {
  readonly group?: Group;
  readonly article?: Article;
  readonly isNews: boolean;
}

type Style = NonNullable<WritingConfig["postingStyles"]>[number];

/** The fields and the signature that the identity, the posting styles and the group give a message. */
export function styleFor(desk: Desk, occasion: Occasion, scope: Scope | undefined = occasion.group) {
  const { config, context } = desk;
  const { group, article, isNews } = occasion;
  const holds = ({ groups, topic, when }: Style) =>
    (groups === undefined || (scope !== undefined && inScope(groups, scope))) &&
    (topic === undefined || context.topics.ancestry(group?.topic ?? null).includes(topic)) &&
    (when === undefined || when(occasion));
  const written = article ? ["to", "cc"].flatMap((name) => addressesIn(article.bytes, name)) : [];
  const alias = written.find(({ address }) => isMine(config, address));
  const layers: Style[] = [
    environment(),
    config.identity ?? {},
    { address: alias?.address },
    ...(config.postingStyles ?? []).filter(holds),
    ownStyle(group),
  ];
  const last = <Key extends keyof Style>(key: Key) => layers.findLast((layer) => layer[key] !== undefined)?.[key];
  const address = last("address");
  const fields: Record<string, string | null | undefined> = {
    From: address ? formatAddress({ name: last("name") ?? "", address }) : "",
    Organization: last("organization") || undefined,
    "Post-Via": isNews ? last("server") : undefined,
    "Mail-Via": last("transport")?.address,
    Gcc: sentFolder(desk, group)?.name,
    ...Object.assign({}, ...layers.map(({ headers }) => headers)),
    ...gccSelf(group),
  };
  return {
    fields,
    signature: () => signatureOf(layers.findLast((each) => (each.signature ?? each.signatureFile) !== undefined)),
  };
}

/** The parameter `posting-style`. It may have been typed, so only what is text is taken. */
function ownStyle(group: Group | undefined): Identity {
  const { headers, name, address, organization, signature, signatureFile } = Object(group?.parameter("posting-style"));
  const texts = (values: object, mayBeNull = false) =>
    Object.fromEntries(
      Object.entries(values).filter(([, value]) => typeof value === "string" || (mayBeNull && value === null)),
    );
  return { ...texts({ name, address, organization, signature, signatureFile }), headers: texts(Object(headers), true) };
}

/** That of the account being read, or else the first. */
function sentFolder({ library }: Desk, group: Group | undefined): Group | undefined {
  const configured = library.servers.filter(({ origin, link }) => origin === "config" && link.method.mail);
  const folders = configured.flatMap((server) => server.known()).filter(isSentFolder);
  return folders.find(({ server }) => server === group?.server) ?? folders[0];
}

/** Local folders have no roles, only names. */
function isSentFolder({ role, shortName, link }: Group): boolean {
  return role === "sent" || (!link.method.remote && /^sent(?:[ -](?:mail|items|messages))?$/i.test(shortName));
}

function gccSelf(group: Group | undefined): { Gcc?: string | null } {
  const value = group?.parameter("gcc-self");
  if (value === true) return { Gcc: group?.name };
  return typeof value === "string" ? { Gcc: value === "none" ? null : value } : {};
}

function signatureOf({ signature, signatureFile }: Identity = {}): string {
  const path = expandPath(signatureFile ?? "~/.signature");
  try {
    const text = signature ?? (signatureFile || existsSync(path) ? decodeTextFile(readFileSync(path)) : "");
    return text.trim() ? `-- \n${text.replace(/^-- ?\n/, "").trimEnd()}\n` : "";
  } catch (error) {
    throw fileError(error, "read the signature", path);
  }
}
