import { options, type Transport } from "@topi/core";
import * as v from "valibot";
import { OAUTH } from "../imap/method.ts";
import { ACCOUNT_ENTRIES, type AccountOptions, resolveAccount } from "../net/account.ts";
import type { OAuth } from "../net/oauth.ts";
import type { Submitter } from "./submitter.ts";

export interface SmtpOptions extends Omit<AccountOptions, "compress"> {
  /** In place of a password. */
  readonly oauth?: OAuth;
}

const SMTP = { scheme: "smtp", port: 587, tlsPort: 465, example: "smtps://user@mail.example.org" };
const { compress: _, ...ENTRIES } = ACCOUNT_ENTRIES;

/** @internal */
export const SMTP_SCHEMA = options({ ...ENTRIES, oauth: v.optional(OAUTH) });

/** A submission server. Unless `tls` says otherwise, it is implicit on port 465, and elsewhere STARTTLS is required. */
export function smtp(given: SmtpOptions): Transport {
  const { options: resolved, address } = resolveAccount(SMTP, given);
  let submitter: Submitter | undefined;
  return {
    address,
    async send(message, envelope, handover) {
      const { Submitter } = await import("./submitter.ts");
      submitter ??= new Submitter({ ...resolved, tls: resolved.tls ?? "starttls", oauth: given.oauth }, handover);
      return submitter.send(message, envelope, handover);
    },
  };
}
