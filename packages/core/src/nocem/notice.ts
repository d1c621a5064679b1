import { splitArmor } from "../article/protection.ts";
import { gnupg, statusOf } from "../security/gnupg.ts";
import type { Issuer } from "./options.ts";

/** An article to hide, and the newsgroups that it is in. */
export type Target = [messageId: string, ...groups: string[]];

const NOTICE = /^@@?BEGIN NCM HEADERS\s*$([\s\S]*?)^@@?BEGIN NCM BODY\s*$([\s\S]*?)^@@?END NCM BODY/m;
const SIGNED = "-----BEGIN PGP SIGNED MESSAGE-----";

/** What a notice asks to hide, if one of the issuers signed it. Only the text that GnuPG vouches for is read. */
export async function verifiedTargets(
  body: Buffer,
  issuers: readonly Issuer[],
  signal?: AbortSignal,
): Promise<Target[]> {
  const input = splitArmor(body).find(({ content, isArmor }) => isArmor && content.includes(SIGNED))?.content;
  if (!input) return [];
  const job = { protocol: "pgp", args: ["--output", "-", "--verify"], input } as const;
  const outcome = await gnupg(job, { ask: async () => undefined, signal });
  // GOODSIG is missing if the key has expired or been revoked.
  const valid = outcome.ok && statusOf(outcome, "GOODSIG") && statusOf(outcome, "VALIDSIG");
  if (!valid) return [];
  const [signingKey, primaryKey] = [valid[0], valid[9]];
  const issuer = issuers.find(({ key }) => [signingKey, primaryKey].includes(fingerprint(key)));
  return issuer ? targetsOf(outcome.output.toString(), issuer) : [];
}

export function fingerprint(key: string): string {
  return key.replace(/^0x|\s/g, "").toUpperCase();
}

function targetsOf(text: string, { types }: Issuer): Target[] {
  const [, head = "", body = ""] = NOTICE.exec(text) ?? [];
  const field = (name: string) => new RegExp(`^${name}:(.*)`, "im").exec(head)?.[1].trim().toLowerCase();
  if (field("Action") !== "hide" || (types && !types.some((type) => type.toLowerCase() === field("Type")))) return [];
  // An article's further groups may be on indented lines.
  const lines = body.match(/^<[^\s>]+>.*(?:\r?\n[ \t].*)*/gm) ?? [];
  return lines.map((line) => line.trim().split(/[\s,]+/) as Target);
}
