import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import {
  type Backend,
  codeOf,
  type Host,
  keyName,
  type MarkKind,
  type Role,
  readChecked,
  writeChecked,
} from "@topi/core";
import { DELETED, FLAGS, marksOf, parseSnapshot, takeSnapshot, updateFlags } from "./flags.ts";
import { idle } from "./idle.ts";
import { fetchHeads, fetchMessage, fetchPreview } from "./messages.ts";
import { searchOf } from "./search.ts";
import { Session, type SessionOptions } from "./session.ts";
import { aclOf, foldersOf, pendingDeletes, storageOf } from "./storage.ts";

const [FIRST_WINDOW, WINDOW] = [200, 2000];
/** Servers allow few connections, so only the inbox and the open group get one to idle on. */
const POLL_MS = 300_000;
const SIEVE_PORT = 4190;
const ROLES: readonly Role[] = ["inbox", "sent", "drafts", "trash", "junk", "archive", "all", "flagged"];

export function openImap(options: SessionOptions, host: Host): Backend {
  const session = new Session(options, host);

  return {
    groups: (signal) =>
      session.run({ what: "list its mailboxes", signal }, async ({ flow }) => {
        const selectable = (await flow.list()).filter(
          ({ flags }) => !flags.has("\\Noselect") && !flags.has("\\NonExistent"),
        );
        return selectable.map(({ path, specialUse }) => ({
          name: path,
          role: ROLES.find((role) => specialUse?.toLowerCase() === `\\${role}`),
        }));
      }),

    check: (group, { signal }) =>
      session.in(group, { what: `open ${group}`, signal, fresh: true }, async (selected) => {
        const path = join(host.cacheDirectory, `${keyName(group)}.flags`);
        const old = parseSnapshot(readChecked(path));
        const snapshot = await takeSnapshot(selected, old);
        try {
          if (snapshot !== old) writeChecked(path, Buffer.from(JSON.stringify(snapshot)));
        } catch (error) {
          if (!codeOf(error)) throw error;
        }
        const { numbering } = selected;
        numbering.reserve(snapshot.uids.max ?? 0);
        const hidden = pendingDeletes(host.records, group).intersect(numbering.numbers(snapshot.flagged[DELETED]));
        return {
          articles: numbering.numbers(snapshot.uids).subtract(hidden),
          marks: marksOf(selected, snapshot, host.readOnly),
        };
      }),

    async *headers(group, wanted, signal) {
      let left = wanted;
      const request = (size: number) => {
        const window = left.last(size);
        left = left.subtract(window);
        const heads = window.size
          ? session.in(group, { what: `read ${group}`, signal }, (selected) => fetchHeads(selected, window))
          : undefined;
        // It is awaited later, if the caller gets that far.
        heads?.catch(() => {});
        return heads;
      };
      for (let next = request(FIRST_WINDOW); next; ) {
        const heads = await next;
        // The server works on the next window while this one is taken in.
        next = request(WINDOW);
        await setImmediate();
        yield heads;
      }
    },

    article: (group, number, signal) =>
      session.in(group, { what: `read ${group}`, signal }, (selected) => fetchMessage(selected, number)),
    preview: (group, number, signal) =>
      session.in(group, { what: `read ${group}`, signal }, (selected) => fetchPreview(selected, number)),

    marks: {
      kinds: Object.keys(FLAGS) as MarkKind[],
      update: (group, updates) =>
        session.in(group, { what: `set flags in ${group}` }, (selected) => updateFlags(selected, updates)),
    },
    storage: storageOf(session, host.records),
    folders: foldersOf(session, host.records),
    acl: aclOf(session),
    sieve: {
      async edit(change, signal) {
        const { editScript } = await import("../sieve/manage.ts");
        const endpoint = { ...options, port: options.sievePort ?? SIEVE_PORT, signal };
        await editScript(endpoint, options.tls === "none", await session.login(), change);
      },
    },
    search: searchOf(session),

    watch(group, changed, isOpen) {
      if (isOpen || group === "INBOX") return idle(session, group, changed);
      const timer = setInterval(() => session.mayConnect && changed(), POLL_MS).unref();
      return () => clearInterval(timer);
    },

    close: async () => session.close(),
  };
}
