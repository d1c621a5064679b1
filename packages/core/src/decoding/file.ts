import { TopiError } from "../support/errors.ts";

/** What a decoder finds in the text of articles. */
export interface DecodedFile {
  /** As the sender gave it: never use it as a path. */
  readonly name: string;
  readonly bytes: Uint8Array;
}

/** Takes the lines of the articles' bodies, end to end, as Latin-1. */
export type Decoder = (lines: readonly string[]) => DecodedFile[];

export function damaged(name: string, how: string): TopiError {
  return new TopiError("format", `${name} ${how}`, { hint: "A part may be missing: / o lists older articles." });
}
