import { count, expiringAmong, type Group, type Server, TopiError } from "@topi/core";
import { readFileName } from "../../editor/editing/file-name.ts";
import type { Call } from "../../editor/mode.ts";
import type { GroupBuffer } from "../group/buffer.ts";
import { announce } from "../message/post-office.ts";
import { Listing } from "./listing.ts";

type GroupCall = Call<GroupBuffer>;

export async function expire({ editor, isBare: dryRun, signal }: Call, groups: readonly Group[]): Promise<void> {
  const counts: string[] = [];
  for (const group of await expiringAmong(groups)) {
    signal.throwIfAborted();
    const { size } = await group.expire({ dryRun });
    if (size) counts.push(`${count(size, "article")} in ${group.name}`);
  }
  editor.message(
    counts.length ? `${dryRun ? "Would expire" : "Expired"} ${counts.join(", ")}` : "Nothing is due to expire",
  );
}

/** Also those that are not listed: a group whose mail is all read has the most to expire. */
export function groupsInTopic({ session: { reader }, topic }: GroupBuffer): Group[] {
  return reader.groups().filter((group) => topic && reader.topics.ancestry(group.topic).includes(topic.name));
}

export async function showSieve({ editor, buffer }: GroupCall): Promise<void> {
  const server = sieveServer(buffer);
  const script = (await buffer.session.reader.mailroom()).sieveScript(server);
  editor.windows.visit(new Listing(`Sieve rules for ${server.name}`, script.split("\r\n")));
  if (!/^if /m.test(script)) editor.message(`No group of ${server.name} has the parameter sieve. G p gives it one.`);
}

export async function uploadSieve({ editor, buffer, signal }: GroupCall): Promise<void> {
  const server = sieveServer(buffer);
  await (await buffer.session.reader.mailroom()).uploadSieve(server, { signal });
  editor.message(`The Sieve script of ${server.name} is up to date`);
}

export async function brewSoup({ editor, buffer, prefix, signal }: GroupCall): Promise<void> {
  const groups = buffer.takeTargets(prefix);
  const file = await readFileName(editor, "New SOUP packet: ");
  editor.message(
    `Packed ${count(await (await buffer.session.reader.soup()).pack(file, groups, { signal }), "article")}`,
  );
}

export async function packReplies({ editor, buffer, signal }: GroupCall): Promise<void> {
  const file = await readFileName(editor, "Reply packet: ");
  const results = await (await buffer.session.reader.soup()).packReplies(file, { signal });
  const errors = results.filter((result) => result instanceof Error);
  editor.message(`Packed ${count(results.length - errors.length, "message")}`);
  announce(editor, errors);
}

export async function sendReplies({ editor, buffer, signal }: GroupCall): Promise<void> {
  const file = await readFileName(editor, "Reply packet: ");
  const results = await (await buffer.session.reader.soup()).sendReplies(file, { signal });
  if (results.length === 0) editor.message("Nothing was sent");
  announce(editor, results);
}

/** That of the group on this line, or else the only one that may have a filter. */
function sieveServer({ entry, session }: GroupBuffer): Server {
  const servers = session.reader.servers.filter(({ link: { method } }) => method.mail && method.remote);
  const here = servers.find(({ link }) => entry && "group" in entry && entry.group.link === link);
  if (here || servers.length === 1) return here ?? servers[0];
  throw new TopiError(
    "usage",
    servers.length ? "Go to a group of the server that is meant" : "There is no IMAP server",
  );
}
