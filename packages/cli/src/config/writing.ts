import { SMTP_SCHEMA, type SmtpOptions, sendmail, smtp } from "@topi/backends";
import { type Identity, options, type PostingStyle, type WritingConfig } from "@topi/core";
import * as v from "valibot";

interface TransportOptions {
  readonly smtp?: SmtpOptions;
  /** A program and its arguments, in place of `smtp`. */
  readonly sendmail?: readonly string[];
}

/** The part of the config that is about sending. */
export interface WritingOptions extends TransportOptions {
  readonly identity?: Identity;
  readonly postingStyles?: readonly (PostingStyle & TransportOptions)[];
  /** A mail-to-news gateway: an address, or a host that takes `comp-lang-c@host`. */
  readonly gateway?: string;
}

const TEXT = v.optional(v.string());
const PATTERN = v.union([v.string(), v.instance(RegExp)]);
const IDENTITY = {
  ...{ name: TEXT, address: TEXT, organization: TEXT, signature: TEXT, signatureFile: TEXT },
  aliases: v.optional(v.array(v.string())),
  headers: v.optional(v.record(v.pipe(v.string(), v.regex(/^[!-9;-~]+$/, "is no field name")), v.nullable(v.string()))),
};
const MAIL = {
  smtp: v.optional(SMTP_SCHEMA),
  sendmail: v.optional(v.pipe(v.array(v.string()), v.minLength(1, "must name a program"))),
};
const CONDITIONS = {
  groups: v.optional(v.union([PATTERN, v.array(PATTERN)])),
  topic: TEXT,
  when: v.optional(v.function()),
};

/** @internal */
export const WRITING_ENTRIES = {
  identity: v.optional(options(IDENTITY)),
  ...MAIL,
  postingStyles: v.optional(v.array(options({ ...CONDITIONS, ...IDENTITY, ...MAIL, server: TEXT }))),
  gateway: TEXT,
};

/** @internal */
export function transportsOf(config: WritingOptions): WritingConfig {
  const postingStyles = config.postingStyles?.map((style) => ({ ...style, transport: transportOf(style) }));
  return { postingStyles, transport: transportOf(config) };
}

function transportOf(given: TransportOptions) {
  return given.sendmail ? sendmail(given.sendmail) : given.smtp && smtp(given.smtp);
}
