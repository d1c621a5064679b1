import { statSync } from "node:fs";
import { join } from "node:path";
import { type Backend, fileError, type Host, TopiError } from "@topi/core";
import { watchFile } from "../files/watch.ts";
import { Mailbox } from "./mailbox.ts";
import { findMboxes } from "./tree.ts";

export function openMbox(root: string, host: Host): Backend {
  const mailboxes = new Map<string, Mailbox>();

  const isTree = () => {
    try {
      return statSync(root).isDirectory();
    } catch (error) {
      throw fileError(error, "read", root);
    }
  };

  const mailbox = (group: string) => {
    const known = mailboxes.get(group);
    if (known) return known;
    if (group && (!isTree() || group.split("/").some((step) => /^\.{0,2}$/.test(step)))) {
      throw new TopiError("not-found", `${root} has no mailbox named ${group}`);
    }
    const made = new Mailbox(join(root, group), group, host);
    mailboxes.set(group, made);
    return made;
  };

  return {
    groups: async () => (isTree() ? Array.from(findMboxes(root), (name) => ({ name })) : [{ name: "" }]),
    check: async (group, options) => mailbox(group).check(options),
    headers: (group, wanted, signal) => mailbox(group).headers(wanted, signal),
    article: async (group, number, signal) => mailbox(group).article(number, signal),
    watch: (group, changed) => watchFile(join(root, group), changed),
  };
}
