import { type NocemOptions, options, type SyncOptions } from "@topi/core";
import * as v from "valibot";

export interface SharingOptions {
  /** Where `topi sync` meets your other machines. */
  readonly sync?: SyncOptions;
  readonly nocem?: NocemOptions;
}

const FOLDER = options({ folder: v.string() });
const MAILBOX = options({
  mailbox: v.pipe(v.string(), v.regex(/^[^:]+:./, "must be a server and a folder, like work:Topi")),
});
const ISSUER = options({
  // A short key ID can be forged.
  key: v.pipe(v.string(), v.regex(/^(?:0x)?\s*(?:[\da-f]\s*){40,64}$/i, "must be a whole fingerprint")),
  types: v.optional(v.array(v.string())),
});

/** @internal */
export const SHARING_ENTRIES = {
  sync: v.optional(v.lazy((value) => (value instanceof Object && "folder" in value ? FOLDER : MAILBOX))),
  nocem: v.optional(options({ groups: v.array(v.string()), issuers: v.array(ISSUER) })),
};
