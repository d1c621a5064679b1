import type { Field } from "../article/head.ts";
import { withCrlf } from "../article/protection.ts";
import type { Caller, Protocol } from "../security/gnupg.ts";
import { clearsign, encrypt, type Readers, sign } from "../security/protect.ts";
import { TopiError } from "../support/errors.ts";
import { valuesOf } from "./draft-text.ts";
import { base64Entity, entity, multipart } from "./encode-body.ts";

/** What a Security field asks for. */
export interface Security {
  readonly protocol: Protocol;
  readonly isInline: boolean;
  readonly signs: boolean;
  readonly encrypts: boolean;
}

const WORDS = ["pgp", "pgp-inline", "smime", "sign", "encrypt"];

/** A word that is not understood is an error, lest a slip of the finger send a secret in the clear. */
export function securityOf(fields: readonly Field[]): Security {
  const words: string[] =
    valuesOf(fields, "security")
      .join(" ")
      .toLowerCase()
      .match(/[^\s,]+/g) ?? [];
  const [signs, encrypts] = [words.includes("sign"), words.includes("encrypt")];
  if (words.some((word) => !WORDS.includes(word)) || (words.length && !signs && !encrypts)) {
    throw new TopiError("format", `"Security: ${words.join(" ")}" makes no sense`, {
      hint: "Say pgp, pgp-inline or smime, then sign, encrypt or both.",
    });
  }
  return {
    protocol: words.includes("smime") ? "smime" : "pgp",
    isInline: words.includes("pgp-inline"),
    signs,
    encrypts,
  };
}

/** Wraps an entity as PGP/MIME (RFC 3156) or S/MIME (RFC 8551). */
export async function secureEntity(
  inner: Buffer,
  { protocol, signs, encrypts }: Security,
  { from, ...readers }: Readers & { from: string },
  caller: Caller,
): Promise<Buffer> {
  if (protocol === "pgp" && encrypts) {
    const armor = await encrypt(protocol, inner, { ...readers, signer: signs ? from : undefined }, caller);
    return multipart('encrypted; protocol="application/pgp-encrypted"', [
      entity({ "Content-Type": "application/pgp-encrypted" }, "Version: 1\r\n"),
      entity({ "Content-Type": "application/octet-stream" }, withCrlf(armor)),
    ]);
  }
  const signed = signs ? await signEntity(protocol, inner, from, caller) : inner;
  if (!encrypts) return signed;
  const type = 'application/pkcs7-mime; smime-type=enveloped-data; name="smime.p7m"';
  return base64Entity({ "Content-Type": type }, await encrypt(protocol, signed, readers, caller));
}

export async function secureText(
  text: string,
  { signs, encrypts }: Security,
  { from, ...readers }: Readers & { from: string },
  caller: Caller,
): Promise<string> {
  const input = Buffer.from(text);
  const signer = signs ? from : undefined;
  return String(
    await (encrypts ? encrypt("pgp", input, { ...readers, signer }, caller) : clearsign(input, from, caller)),
  );
}

async function signEntity(protocol: Protocol, inner: Buffer, from: string, caller: Caller): Promise<Buffer> {
  const { signature, micalg } = await sign(protocol, inner, from, caller);
  const type = `application/${protocol === "pgp" ? "pgp" : "pkcs7"}-signature`;
  const part =
    protocol === "pgp"
      ? entity({ "Content-Type": `${type}; name="signature.asc"` }, withCrlf(signature))
      : base64Entity({ "Content-Type": `${type}; name="smime.p7s"` }, signature);
  return multipart(`signed; micalg=${micalg};\r\n protocol="${type}"`, [inner, part]);
}
