import { type AgentConfig, type MailConfig, validateAgent, validateMail } from "@topi/core";
import * as v from "valibot";

/** The part of the config that is about getting mail, and reading offline. */
export interface MailOptions {
  readonly mail?: MailConfig;
  readonly agent?: AgentConfig;
}

/** @internal */
export const MAIL_ENTRIES = { mail: v.optional(v.unknown()), agent: v.optional(v.unknown()) };

/** @internal */
export function validateMailOptions({ mail = {}, agent = {} }: MailOptions): void {
  validateMail(mail);
  validateAgent(agent);
}

/** @internal */
export const MAIL_PARAMETERS = {
  "auto-expire": "true makes what you read expirable.",
  "total-expire": "true makes all read articles expirable, but for ticked and dormant ones.",
  "expiry-wait": 'Days before an expirable article goes (7), "immediate" or "never".',
  "expiry-target": 'The group that expired articles are moved to, or "delete".',
  "trash-group": "Where deleted mail goes, in place of the server's trash folder.",
  "archive-group": "Where archived mail goes, in place of the server's archive folder.",
  "extra-aliases": "More addresses whose mail is split to it, beside to-list and to-address.",
  "split-regexp": "A regexp for the addresses whose mail is split to it.",
  "split-exclude": "A regexp for the addresses that do not count for that.",
  sieve: 'The Sieve test for its mail, such as ["address", "sender", "list@example.org"]; or true, for its to-list.',
  "agent-category": "The category that says what is downloaded of it. false is nothing but marked articles.",
};
