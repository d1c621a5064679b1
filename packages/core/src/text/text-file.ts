import { isUtf8 } from "node:buffer";
import {
  closeSync,
  copyFileSync,
  fsyncSync,
  openSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
} from "node:fs";
import { dirname } from "node:path";
import { fileError, TopiError } from "../support/errors.ts";
import { makePrivateDirectory, writeAll } from "../support/files.ts";
import { CODING, decodeTextFile } from "./charset.ts";

const MAX_SIZE = 100e6;

/** A file of the user's, however it was saved. */
export function readTextFile(path: string): string {
  try {
    if (statSync(path).size <= MAX_SIZE) return decodeTextFile(readFileSync(path));
  } catch (error) {
    throw fileError(error, "read", path);
  }
  throw new TopiError("format", `${path} is larger than ${MAX_SIZE / 1e6} MB`);
}

/** Replaces a file of the user's, whole or not at all, in UTF-8. A link to it and its mode stay. */
export function writeTextFile(given: string, text: string): void {
  try {
    const old = statSync(given, { throwIfNoEntry: false });
    const path = old ? realpathSync(given) : given;
    const draft = `${path}.${process.pid}.tmp`;
    makePrivateDirectory(dirname(path));
    // Its charset may have been guessed.
    if (old && !isUtf8(readFileSync(path))) copyFileSync(path, `${path}~`);
    const fd = openSync(draft, "w", old?.mode ?? 0o600);
    try {
      writeAll(fd, [Buffer.from(text.replace(CODING, "utf-8"))]);
      fsyncSync(fd);
      renameSync(draft, path);
    } finally {
      closeSync(fd);
      rmSync(draft, { force: true });
    }
  } catch (error) {
    throw fileError(error, "write", given);
  }
}
