import type { Line } from "../layout/line.ts";
import { wrap } from "../layout/wrap.ts";
import type { Protocol } from "../security/gnupg.ts";
import type { Signature } from "../security/open.ts";
import { printable } from "../text/printable.ts";

/** What GnuPG made of one signed or encrypted piece of an article. */
export interface Verdict {
  readonly protocol: Protocol;
  readonly encrypted: boolean;
  readonly signatures: readonly Signature[];
  /** Why it could not be decrypted or checked. */
  readonly problem?: string;
}

/** A section knows the verdicts that cover it, outermost first. */
export interface Covered {
  readonly under?: readonly Verdict[];
}

const WORDS: Record<Signature["status"], (signer: string) => string> = {
  good: (signer) => `good signature by ${signer}`,
  uncertified: (signer) => `signed with a key that is not certified as that of ${signer}`,
  "other-signer": (signer) => `signed NOT by the sender, but by ${signer}`,
  expired: (signer) => `EXPIRED signature by ${signer}`,
  revoked: (signer) => `signed with the REVOKED key of ${signer}`,
  unchecked: (signer) => `signature not checked, for want of ${signer}`,
  bad: (signer) => `BAD signature, said to be by ${signer}`,
};

function describeVerdict({ protocol, encrypted, signatures, problem }: Verdict): string {
  const facts = signatures.map(({ status, signer }) => WORDS[status](signer));
  if (problem) facts.push(`${encrypted ? "not decrypted" : "not checked"}: ${problem}`);
  else if (encrypted) facts.unshift("decrypted");
  return `${protocol === "pgp" ? "PGP" : "S/MIME"}: ${facts.join("; ")}`;
}

function faceOf({ signatures, problem }: Verdict): string {
  if (signatures.some(({ status }) => status === "bad" || status === "revoked")) return "verdict-bad";
  const isGood = !problem && signatures.length > 0 && signatures.every(({ status }) => status === "good");
  return isGood ? "verdict-good" : "verdict-unsure";
}

/** A word or two for a mode line: the worst that can be said. */
export function summarizeVerdicts({
  verdicts,
  sections,
}: {
  verdicts: readonly Verdict[];
  sections: readonly Covered[];
}): Line {
  if (verdicts.length === 0) return [];
  // S/MIME signs inside what it encrypts, and the outer layer says nothing of who wrote it.
  const faces = verdicts.filter(({ signatures, problem }) => signatures.length || problem).map(faceOf);
  const face =
    ["verdict-bad", "verdict-unsure", "verdict-good"].find((each) => faces.includes(each)) ?? "verdict-unsure";
  const opened = verdicts.filter(({ problem }) => !problem);
  const signed = { "verdict-bad": "BAD signature", "verdict-good": "signed" }[face] ?? "signature in doubt";
  const words = [
    opened.some(({ encrypted }) => encrypted) && "encrypted",
    opened.some(({ signatures }) => signatures.length) && signed,
  ];
  const extent = opened.every((verdict) => sections.every(({ under }) => under?.includes(verdict))) ? "" : " in part";
  return [
    { text: "  " },
    { text: ` ${opened.length ? words.filter(Boolean).join(", ") + extent : "not opened"} `, face },
  ];
}

/** These go above the head, where no text of the article can stand. */
export function renderVerdicts(verdicts: readonly Verdict[], sections: readonly Covered[], width: number): Line[] {
  return verdicts.flatMap((verdict) => {
    const isWhole = sections.every(({ under }) => under?.includes(verdict));
    const scope = verdict.problem ? "" : isWhole ? " (the whole body)" : " (only the lines with this bar)";
    const [bar] = margin(verdicts, [verdict]).filter(({ face }) => face);
    return wrap([bar, { text: printable(` ${describeVerdict(verdict)}${scope}`), face: bar.face }], width, {
      text: "  ",
    });
  });
}

/** A column for each verdict, to the left of every line: its bar if it covers the line, or else a blank. */
export function margin(verdicts: readonly Verdict[], under: readonly Verdict[] = []): Line {
  const bars = verdicts.map((verdict, index) => {
    const label = verdicts.length > 1 ? (index + 1).toString(36) : "┃";
    return under.includes(verdict) ? { text: label, face: faceOf(verdict) } : { text: " " };
  });
  return bars.length ? [...bars, { text: " " }] : [];
}
