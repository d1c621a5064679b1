import { type Backend, type Folders, Ranges, type Records, type Storage, TopiError } from "@topi/core";
import { atom, quoted, textOf } from "./client.ts";
import { fetchItems, forUids, search, store } from "./commands.ts";
import { canKeep, DELETED, FLAGS } from "./flags.ts";
import { Numbering } from "./numbering.ts";
import type { Selected, Session } from "./session.ts";

/** The articles that Topi has deleted, and could so far only flag. */
export function pendingDeletes(records: Records, group: string): Ranges {
  return Ranges.parse(Buffer.from(records.get("deleted", group) ?? []).toString());
}

export function storageOf(session: Session, records: Records): Storage {
  /** Without UIDPLUS, EXPUNGE takes all flagged messages, so it waits until those are Topi's alone. */
  const expunge = async (group: string, { client, numbering }: Selected) => {
    const pending = pendingDeletes(records, group);
    const uids = numbering.uids(pending);
    if (uids.size === 0) return;
    // A search may not see what other clients did since the last command.
    await client.command("NOOP");
    if (client.has("UIDPLUS")) await forUids(client, "EXPUNGE", uids);
    else if ((await search(client, "DELETED")).subtract(uids).size === 0) await client.command("EXPUNGE");
    else return;
    records.set("deleted", group, String(pendingDeletes(records, group).subtract(pending)));
  };

  const remove = async (group: string, selected: Selected, articles: Ranges) => {
    demandDeleting(group, selected);
    records.set("deleted", group, String(pendingDeletes(records, group).union(articles)));
    await store(selected.client, selected.numbering.uids(articles), "+", DELETED);
    await expunge(group, selected);
  };

  return {
    append(group, bytes, { marks, date }) {
      const message = Buffer.from(Buffer.from(bytes).toString("latin1").replace(/\r?\n/g, "\r\n"), "latin1");
      const job = { what: `store in ${group}`, once: true, fresh: true, upload: message.length };
      return session.in(group, job, async ({ client, mailbox }) => {
        const { uidNext } = mailbox;
        const stored = await client.flow.append(
          group,
          message,
          marks.map((kind) => FLAGS[kind]),
          date,
        );
        if (!stored) throw new TopiError("protocol", `The server did not confirm the message for ${group}`);
        const after = await session.select(client, group, true);
        // Without APPENDUID, imapflow gives the UID of the last message, which may be a delivery that came after.
        const uid = stored.uidValidity ? stored.uid : undefined;
        return after.numbering.number(uid ?? (await findAppended(after, uidNext, message.length)));
      });
    },

    dates: (group, articles) =>
      session.in(group, { what: `read ${group}` }, async ({ client, numbering }) => {
        const fetched = [...(await fetchItems(client, numbering.uids(articles), [atom("INTERNALDATE")]))];
        const dates = fetched.map(
          ([uid, items]) => [numbering.number(uid), new Date(textOf(items.get("INTERNALDATE")))] as const,
        );
        return new Map(dates.filter(([, date]) => date.getTime() > 0));
      }),

    delete: (group, articles) =>
      session.in(group, { what: `delete from ${group}` }, (selected) => remove(group, selected, articles)),
    expunge: (group) => session.in(group, { what: `expunge ${group}` }, (selected) => expunge(group, selected)),

    move: (group, articles, target) =>
      session.in(group, { what: `move to ${target}`, once: true }, async (selected) => {
        const { client, numbering } = selected;
        demandDeleting(group, selected);
        await forUids(client, client.has("MOVE") ? "MOVE" : "COPY", numbering.uids(articles), [client.mailbox(target)]);
        if (!client.has("MOVE")) await remove(group, selected, articles);
      }),
  };
}

function demandDeleting(group: string, { mailbox }: Selected): void {
  if (!canKeep(mailbox, DELETED)) throw new TopiError("protocol", `The server does not let you delete from ${group}`);
}

/** Without UIDPLUS: the last new message of the right size. */
async function findAppended({ client }: Selected, uidNext: number, size: number): Promise<number> {
  const arrived = (await search(client, "ALL")).intersect(Ranges.span(uidNext, 2 ** 32));
  const sizes = [...(await fetchItems(client, arrived, [atom("RFC822.SIZE")]))];
  const uid = sizes.findLast(([, items]) => Number(textOf(items.get("RFC822.SIZE"))) === size)?.[0] ?? arrived.max;
  if (uid === undefined) throw new TopiError("protocol", "The server took the message, but does not show it");
  return uid;
}

/** INBOX is selected meanwhile, since servers hang up on a client whose mailbox goes away. */
export function foldersOf(session: Session, records: Records): Folders {
  return {
    create: (group) =>
      session.run({ what: `create ${group}`, once: true }, async (client) => {
        await client.command("CREATE", [client.mailbox(group)]);
        await client.flow.mailboxSubscribe(group);
      }),

    rename: (group, to, moved) =>
      session.in("INBOX", { what: `rename ${group}`, once: true }, async ({ client }) => {
        // INBOX alone leaves its children where they are.
        const listed = group === "INBOX" ? [] : await client.flow.list();
        const children = listed.flatMap(({ path, delimiter }) => (path.startsWith(group + delimiter) ? [path] : []));
        await client.command("RENAME", [client.mailbox(group), client.mailbox(to)]);
        const names = [group, ...children].map((old) => [old, to + old.slice(group.length)]);
        for (const [old, name] of names) {
          Numbering.rename(records, old, name);
          records.set("deleted", name, String(pendingDeletes(records, old)));
          if (old !== group) moved?.(old, name);
        }
        for (const [old, name] of names) {
          await client.flow.mailboxUnsubscribe(old);
          await client.flow.mailboxSubscribe(name);
        }
      }),

    delete: (group) =>
      session.in(group, { what: `delete ${group}`, once: true, fresh: true }, async ({ client, mailbox }) => {
        if (mailbox.exists > 0)
          throw new TopiError("usage", `${group} is not empty`, { hint: "Move or delete its articles first." });
        await session.select(client, "INBOX");
        await client.command("DELETE", [client.mailbox(group)]);
        await client.flow.mailboxUnsubscribe(group);
      }),
  };
}

export function aclOf(session: Session): Backend["acl"] {
  const run = (what: string, name: string, group: string, words: string[]) =>
    session.run({ what: `${what} the rights on ${group}` }, async (client) => {
      if (!client.has("ACL")) throw new TopiError("usage", "The server has no access control lists");
      let pairs: string[] = [];
      await client.command(name, [client.mailbox(group), ...words.map(quoted)], {
        ACL({ attributes = [] }) {
          pairs = attributes.slice(1).map(textOf);
        },
      });
      return Object.fromEntries(pairs.flatMap((user, i) => (i % 2 ? [] : [[user, pairs[i + 1]]])));
    });
  return {
    list: (group) => run("show", "GETACL", group, []),
    async set(group, user, rights) {
      await run("change", rights === null ? "DELETEACL" : "SETACL", group, rights === null ? [user] : [user, rights]);
    },
  };
}
