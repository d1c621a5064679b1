import { type Caller, gnupg, type Outcome, type Protocol, SECOND_INPUT, statusOf } from "./gnupg.ts";

export interface Signature {
  /** "good" alone means that the sender wrote it: the key is certified, and has the From address. */
  readonly status: "good" | "uncertified" | "other-signer" | "expired" | "revoked" | "unchecked" | "bad";
  /** A name on the key, or else the key's ID. */
  readonly signer: string;
}

export interface Opened {
  /** Undefined if it could not be had. */
  readonly content?: Buffer;
  readonly encrypted: boolean;
  readonly signatures: readonly Signature[];
  readonly problem?: string;
}

const FAULTS: Record<string, Signature["status"]> = {
  BADSIG: "bad",
  REVKEYSIG: "revoked",
  EXPKEYSIG: "expired",
  EXPSIG: "expired",
  ERRSIG: "unchecked",
};

/** Checks a detached signature, for a message whose From has the address `sender`. */
export async function verify(
  protocol: Protocol,
  { content, signature }: { content: Buffer; signature: Uint8Array },
  sender: string,
  caller: Caller,
): Promise<Opened> {
  const args = ["--verify", "--", SECOND_INPUT, "-"];
  const outcome = await gnupg({ protocol, args, input: content, second: signature }, caller);
  const signatures = await signaturesOf(protocol, outcome, sender, caller);
  return { content, encrypted: false, signatures, problem: signatures.length ? undefined : "no readable signature" };
}

/** Takes the content out of what is encrypted, or signed in one piece. */
export async function unwrap(protocol: Protocol, input: Uint8Array, sender: string, caller: Caller): Promise<Opened> {
  const verb = protocol === "smime" && isSignedData(input) ? "--verify" : "--decrypt";
  const outcome = await gnupg({ protocol, args: ["--output", "-", verb], input }, caller);
  const has = (keyword: string) => statusOf(outcome, keyword) !== undefined;
  const encrypted = ["ENC_TO", "BEGIN_DECRYPTION", "DECRYPTION_OKAY", "DECRYPTION_FAILED"].some(has);
  const signatures = await signaturesOf(protocol, outcome, sender, caller);
  // GnuPG writes the text before it knows whether that was tampered with.
  const isWhole = encrypted ? has("DECRYPTION_OKAY") && !has("DECRYPTION_FAILED") : signatures.length > 0;
  if (isWhole) return { content: outcome.output, encrypted, signatures };
  return { encrypted, signatures: [], problem: (!outcome.ok && outcome.said) || "neither signed nor encrypted" };
}

/** By the object identifier that CMS content begins with (RFC 5652 §5.1). */
function isSignedData(der: Uint8Array): boolean {
  return Buffer.from(der.subarray(0, 20)).includes("2a864886f70d010702", "hex");
}

async function signaturesOf(protocol: Protocol, { status }: Outcome, sender: string, caller: Caller) {
  const reports: string[][][] = [[]];
  for (const line of status) {
    if (line[0] === "NEWSIG") reports.push([]);
    else reports[reports.length - 1].push(line);
  }
  const signatures: Signature[] = [];
  for (const report of reports) {
    const result = report.find(([keyword]) => keyword === "GOODSIG" || Object.hasOwn(FAULTS, keyword));
    if (!result) continue;
    const [keyword, key] = result;
    const names = keyword === "ERRSIG" ? [] : await namesOn(protocol, key, caller);
    const own = names.find(({ address }) => address === sender.toLowerCase());
    const isTrusted = report.some(([word]) => word === "TRUST_FULLY" || word === "TRUST_ULTIMATE");
    // Whoever has a certified key can add any name to it, so it is the name that must be certified.
    const standing = !own ? "other-signer" : isTrusted && own.isCertified ? "good" : "uncertified";
    signatures.push({ status: FAULTS[keyword] ?? standing, signer: (own ?? names[0])?.name ?? `key ${key}` });
  }
  return signatures;
}

async function namesOn(protocol: Protocol, key: string, caller: Caller) {
  const { output } = await gnupg({ protocol, args: ["--with-colons", "--list-keys", "--", key] }, caller);
  return Array.from(output.toString().matchAll(/^uid:([^r:]?):(?:[^:]*:){7}([^:]*)/gm), ([, validity, text]) => {
    const name = text.replace(/\\x([\da-f]{2})/gi, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)));
    const address = /(?:^|<)([^\s<>]+@[^\s<>]+)>?$/.exec(name)?.[1].toLowerCase();
    return { name, address, isCertified: protocol === "smime" || validity === "f" || validity === "u" };
  });
}
