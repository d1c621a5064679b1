import { readdirSync, readlinkSync, realpathSync, unlinkSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { codeOf, type Host, makePrivateDirectory, TopiError } from "@topi/core";
import { attempt, renameIfFree, syncDirectory, unless } from "../files/durable.ts";
import { notEmpty, taken } from "../files/folders.ts";
import { withLockedMailbox } from "./locked.ts";
import type { Mailbox } from "./mailbox.ts";

export function createMailbox(path: string): Promise<void> {
  return attempt("make", path, () => {
    makePrivateDirectory(dirname(path));
    if (!unless(["EEXIST"], () => writeFileSync(path, "", { flag: "wx", mode: 0o600 }))) throw taken(path);
    syncDirectory(dirname(path));
  });
}

export function renameMailbox(path: string, to: string, host: Host): Promise<void> {
  return withLockedMailbox(path, host, () => {
    makePrivateDirectory(dirname(to));
    if (!renameIfFree(path, to)) throw taken(to);
    for (const each of [path, to]) syncDirectory(dirname(each));
  });
}

export async function deleteMailbox(mailbox: Mailbox): Promise<void> {
  const { path } = mailbox;
  await mailbox.change((numbers) => {
    if (numbers.length) throw notEmpty(path);
    // A delivery agent that is waiting for the lock would write to a file with no name.
    if (isOpenElsewhere(realpathSync(path))) {
      throw new TopiError("storage", `Another program has ${path} open`, { hint: "Try again when it is done." });
    }
    unlinkSync(path);
    syncDirectory(dirname(path));
    return [];
  });
}

/** As far as /proc shows. */
function isOpenElsewhere(path: string): boolean {
  const orNothing = <T>(read: () => T) => {
    try {
      return read();
    } catch (error) {
      if (!codeOf(error)) throw error;
      return undefined;
    }
  };
  const others = orNothing(() => readdirSync("/proc"))?.filter((pid) => Number(pid) > 0 && Number(pid) !== process.pid);
  return (others ?? []).some((pid) =>
    orNothing(() => readdirSync(`/proc/${pid}/fd`))?.some(
      (fd) => orNothing(() => readlinkSync(`/proc/${pid}/fd/${fd}`)) === path,
    ),
  );
}
