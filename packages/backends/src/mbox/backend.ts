import { statSync } from "node:fs";
import { join } from "node:path";
import { type Backend, type Folders, fileError, type Host, TopiError } from "@topi/core";
import { checkNewName, isInside } from "../files/folders.ts";
import { renameRecords } from "../files/numbering.ts";
import { statOrNothing } from "../files/tree.ts";
import { watchFile } from "../files/watch.ts";
import { createMailbox, deleteMailbox, renameMailbox } from "./folders.ts";
import { Mailbox } from "./mailbox.ts";
import { mboxStorage } from "./storage.ts";
import { findMboxes } from "./tree.ts";

/** How the files of a tree are named and numbered. */
interface Layout {
  list(): Iterable<string>;
  /** Where a group is, or would be. */
  pathOf(group: string): string;
  /** Matches the names that no new group may have. */
  readonly barred: RegExp;
  readonly ownNumber?: (head: string) => number | undefined;
}

export function openMbox(root: string, host: Host): Backend {
  const barred = /\.lock$|(?:^|\/)(?:cur|new|tmp)\//;
  return openMailboxes(root, host, { list: () => findMboxes(root), pathOf: (group) => join(root, group), barred })
    .backend;
}

/** One file, or a tree of them. */
export function openMailboxes(root: string, host: Host, layout: Layout) {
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
    if (group && (!isTree() || !isInside(group))) {
      throw new TopiError("not-found", `${root} has no mailbox named ${group}`);
    }
    const made = new Mailbox(group ? layout.pathOf(group) : root, group, host, layout.ownNumber);
    mailboxes.set(group, made);
    return made;
  };

  const newPath = (group: string) => {
    checkNewName(group, layout.barred);
    mailboxes.delete(group);
    return layout.pathOf(group);
  };

  const folders: Folders = {
    create: async (group) => createMailbox(newPath(group)),
    async rename(group, to) {
      await renameMailbox(mailbox(group).path, newPath(to), host);
      renameRecords(host, group, to);
      mailboxes.delete(group);
    },
    delete: async (group) => deleteMailbox(mailbox(group)),
  };

  const backend = {
    groups: async () => (isTree() ? Array.from(layout.list(), (name) => ({ name })) : [{ name: "" }]),
    check: async (group, options) => mailbox(group).check(options),
    headers: (group, wanted, signal) => mailbox(group).headers(wanted, signal),
    article: async (group, number, signal) => mailbox(group).article(number, signal),
    storage: mboxStorage(mailbox),
    folders: statOrNothing(root)?.isFile() ? undefined : folders,
    watch: (group, changed) => watchFile(group ? layout.pathOf(group) : root, changed),
  } satisfies Backend;
  return { backend, mailbox };
}
