import { options, type SelectMethod, validate } from "@topi/core";
import * as v from "valibot";
import {
  ACCOUNT_ENTRIES,
  type AccountOptions,
  type AccountUrl,
  PASSWORD,
  parseAccountUrl,
  resolveAccount,
} from "../net/account.ts";
import { isSafeTokenUrl, type OAuth } from "../net/oauth.ts";

export interface ImapOptions extends AccountOptions {
  /** In place of a password. */
  readonly oauth?: OAuth;
  /** Of ManageSieve, on the same host; 4190. */
  readonly sievePort?: number;
}

const IMAP = { scheme: "imap", port: 143, tlsPort: 993, example: "imaps://user@mail.example.org/INBOX" };

const RENEWING = options({
  tokenUrl: v.pipe(v.string(), v.check(isSafeTokenUrl, "must be an https URL")),
  clientId: v.string(),
  clientSecret: v.optional(PASSWORD),
  refreshToken: PASSWORD,
  scope: v.optional(v.string()),
});
/** @internal */
export const OAUTH = v.lazy((value) =>
  value instanceof Object && "token" in value ? options({ token: PASSWORD }) : RENEWING,
);

/** An IMAP account. With no port it uses implicit TLS on 993; on another port STARTTLS, unless `tls` says otherwise. */
export function imap(given: ImapOptions): SelectMethod {
  validate(options({ ...ACCOUNT_ENTRIES, oauth: v.optional(OAUTH), sievePort: ACCOUNT_ENTRIES.port }), given, [
    "imap()",
  ]);
  const tls = given.tls ?? (given.port === undefined ? "implicit" : undefined);
  const { options: resolved, address, groupAt } = resolveAccount(IMAP, { ...given, tls });
  return {
    address,
    groupAt: (other) => (other === address ? "INBOX" : groupAt(other)),
    canonical: (group) => group.replace(/^inbox$/i, "INBOX"),
    mail: true,
    remote: true,
    async open(host) {
      const { openImap } = await import("./backend.ts");
      return openImap(
        { ...resolved, tls: resolved.tls ?? "starttls", oauth: given.oauth, sievePort: given.sievePort },
        host,
      );
    },
  };
}

export function parseImapUrl(text: string): AccountUrl | undefined {
  return parseAccountUrl(IMAP, text);
}
