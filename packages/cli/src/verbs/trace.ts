import { subscribe } from "node:diagnostics_channel";
import { openSync, writeSync } from "node:fs";
import { codeOf, expandPath, fileError, printable } from "@topi/core";
import { manifest } from "../config/package.ts";

/** Appends what is said to servers to a file, a line at a time, so that it is whole after a hang or a kill. */
export function traceTo(path: string): void {
  let fd: number;
  try {
    fd = openSync(expandPath(path), "a", 0o600);
    writeSync(fd, `topi ${manifest().version}, Node ${process.version}, ${process.platform}\n`);
  } catch (error) {
    throw fileError(error, "write", path);
  }
  subscribe("topi:trace", (line) => {
    try {
      writeSync(fd, `${(performance.now() / 1000).toFixed(3)} ${printable(String(line))}\n`);
    } catch (error) {
      // A full disk must not stop the work that is being traced.
      if (!codeOf(error)) throw error;
    }
  });
}
