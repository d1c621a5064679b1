// A program that makes one change to a group, while the file system fails it at a chosen step.
// Arguments: SOURCE append|replace|delete|check kill|tear|full|once STEP. It prints the number of steps taken.
import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";

const [source, change, fault, step] = process.argv.slice(2);
const { HOME } = process.env;
const STEPS = [
  "openSync",
  "writeSync",
  "writeFileSync",
  "ftruncateSync",
  "renameSync",
  "linkSync",
  "unlinkSync",
  "rmSync",
  "fsync",
];
const NEED_SPACE = ["writeSync", "writeFileSync", "fsync"];
const { readlinkSync, writeSync } = fs;
let steps = 0;

for (const name of STEPS) {
  const real = fs[name];
  fs[name] = (...args) => {
    const path = typeof args[0] === "number" ? readlinkSync(`/proc/self/fd/${args[0]}`) : String(args[0]);
    const isStep = path.startsWith(`${HOME}/spool/`) && (name !== "openSync" || args[1] === "wx");
    if (!isStep || ++steps < Number(step)) return real(...args);
    const isNow = steps === Number(step);
    // The kernel may stop a write at any sector's end.
    if (isNow && name === "writeSync" && fault !== "kill") {
      const [fd, bytes, offset, length = bytes.length - offset, position] = args;
      if (length > 512) writeSync(fd, bytes, offset, length >> 1, position);
    }
    if (fault === "kill" || fault === "tear") process.kill(process.pid, "SIGKILL");
    if (!NEED_SPACE.includes(name) || (fault === "once" && !isNow)) return real(...args);
    throw Object.assign(new Error("no space"), { code: "ENOSPC" });
  };
}
syncBuiltinESMExports();

const { Reader } = await import("@topi/core");
const { resolveSource } = await import("@topi/backends");
const reader = new Reader(
  {},
  { dataDirectory: `${HOME}/data`, cacheDirectory: `${HOME}/cache`, scoreDirectory: `${HOME}/scores` },
  { resolve: resolveSource },
);
try {
  const group = await reader.group(source);
  await group.check();
  if (change === "append") await group.append(fs.readFileSync(`${HOME}/new`));
  if (change === "replace") await group.replace(2, fs.readFileSync(`${HOME}/new`));
  if (change === "delete") await group.delete([2, 4]);
  console.log(steps);
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
await reader.close();
