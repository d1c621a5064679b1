import { TopiError } from "../support/errors.ts";
import { type Caller, gnupg, type Job, type Protocol, statusOf } from "./gnupg.ts";

/** By their numbers in RFC 4880 §9.4, which gpgsm uses too. */
const HASHES: Record<string, string> = { 2: "1", 8: "256", 9: "384", 10: "512", 11: "224" };
const UNTRUSTED = "10";

export interface Readers {
  readonly named: readonly string[];
  /** Those whom the message must not give away. */
  readonly hidden?: readonly string[];
}

/** A detached signature, and the name of its hash as multipart/signed wants it. */
export async function sign(protocol: Protocol, input: Uint8Array, signer: string, caller: Caller) {
  const args = [...(protocol === "pgp" ? ["--armor"] : []), ...signingAs(signer), "--detach-sign"];
  const outcome = await insist("sign", { protocol, args, input }, caller);
  const hash = HASHES[statusOf(outcome, "SIG_CREATED")?.[2] ?? ""] ?? "256";
  return { signature: outcome.output, micalg: protocol === "pgp" ? `pgp-sha${hash}` : `sha-${hash}` };
}

export async function clearsign(input: Uint8Array, signer: string, caller: Caller): Promise<Buffer> {
  return (await insist("sign", { protocol: "pgp", args: [...signingAs(signer), "--clearsign"], input }, caller)).output;
}

/** With PGP, `signer` signs in the same step. */
export async function encrypt(
  protocol: Protocol,
  input: Uint8Array,
  { named, hidden = [], signer }: Readers & { signer?: string },
  caller: Caller,
): Promise<Buffer> {
  if (protocol === "smime" && hidden.length) {
    throw new TopiError("usage", "S/MIME would show everyone who is in Bcc", { hint: "Write to them separately." });
  }
  const args = [
    ...(protocol === "pgp" ? ["--armor"] : []),
    ...named.flatMap((address) => ["--recipient", `<${address}>`]),
    ...hidden.flatMap((address) => ["--hidden-recipient", `<${address}>`]),
    ...(named.length ? [] : ["--default-recipient-self"]),
    ...(signer ? [...signingAs(signer), "--sign"] : []),
    "--encrypt",
  ];
  return (await insist("encrypt", { protocol, args, input }, caller)).output;
}

/** In angle brackets, an address matches only itself. */
function signingAs(address: string): string[] {
  return ["--local-user", `<${address}>`];
}

async function insist(verb: string, job: Job, caller: Caller) {
  const outcome = await gnupg(job, caller);
  if (outcome.ok) return outcome;
  const [reason, reader] = statusOf(outcome, "INV_RECP") ?? [];
  const [, signer] = statusOf(outcome, "INV_SGNR") ?? [];
  if (signer) throw new TopiError("config", `Cannot sign: there is no usable secret key for ${signer}`);
  if (!reader) throw new TopiError("config", `Cannot ${verb}: ${outcome.said}`);
  throw new TopiError(
    "config",
    `Cannot encrypt: there is no ${reason === UNTRUSTED ? "certified" : "usable"} key for ${reader}`,
    {
      hint: "Import it, and certify it once you have checked its fingerprint.",
    },
  );
}
