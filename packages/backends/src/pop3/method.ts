import { type Maildrop, options, validate } from "@topi/core";
import { ACCOUNT_ENTRIES, type AccountOptions, resolveAccount } from "../net/account.ts";

export type Pop3Options = Omit<AccountOptions, "compress">;

const POP3 = { scheme: "pop3", port: 110, tlsPort: 995, example: "pop3s://user@mail.example.org" };

/** A source for `mail.sources`. With no port it uses implicit TLS on 995; on another STLS, unless `tls` says otherwise. */
export function pop3(given: Pop3Options): Maildrop {
  const { compress: _, ...entries } = ACCOUNT_ENTRIES;
  validate(options(entries), given, ["pop3()"]);
  const tls = given.tls ?? (given.port === undefined ? "implicit" : undefined);
  const { options: resolved } = resolveAccount(POP3, { ...given, tls });
  return {
    // Without the port, so that turning TLS on does not fetch again what was left on the server.
    address: `pop3://${resolved.user === undefined ? "" : `${resolved.user}@`}${resolved.host}`,
    open: async ({ ask }, signal) => (await import("./session.ts")).openPop3({ ...resolved, signal }, ask),
  };
}
