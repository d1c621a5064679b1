import { count, type Group, TopiError } from "@topi/core";
import type { Buffer } from "../../editor/buffer.ts";
import type { Call } from "../../editor/mode.ts";
import type { GroupBuffer } from "../group/buffer.ts";
import { postOffice } from "../message/post-office.ts";
import type { ServerBuffer } from "../server/buffer.ts";
import type { Session } from "../session.ts";
import type { SummaryBuffer } from "../summary/buffer.ts";
import { CategoryBuffer } from "./categories.ts";

type AnyCall = Call<Buffer & { readonly session: Session }>;

export function togglePlugged({ editor, buffer }: AnyCall): void {
  const { reader } = buffer.session;
  reader.offline = !reader.offline;
  editor.message(reader.offline ? "Unplugged" : "Plugged");
  if (reader.offline) return;
  editor.background(async (signal) => {
    await reader.check({ signal });
    await postOffice(editor).flush(false);
  });
}

export async function fetchFrom(call: AnyCall, groups?: readonly Group[]): Promise<void> {
  const { editor, signal } = call;
  const reader = plugged(call);
  editor.message("Fetching…");
  const { split, downloaded, sent, errors } = await reader.fetch({ groups, signal });
  const total = (counts: Readonly<Record<string, number>>) =>
    Object.values(counts).reduce((sum, each) => sum + each, 0);
  const more = [total(split) && `split ${total(split)}`, sent.length && `sent ${sent.length}`].filter(Boolean);
  editor.message([`Downloaded ${count(total(downloaded), "article")}`, ...more].join(", "));
  for (const error of errors) editor.report(error);
}

export async function synchronize(call: AnyCall): Promise<void> {
  const reader = plugged(call);
  await reader.check({ signal: call.signal });
  const down = reader.servers.find(({ link }) => link.isDown);
  if (down?.error) throw down.error;
  const { waiting } = reader.errands;
  call.editor.message(waiting ? `${count(waiting, "change")} still queued` : "The servers have every change");
}

export async function addGroups({ editor, buffer, prefix }: Call<GroupBuffer>): Promise<void> {
  const groups = buffer.takeTargets(prefix);
  const { categories } = await buffer.session.reader.agent();
  const candidates = Array.from(categories.all().keys(), (text) => ({ text }));
  const name = await editor.read({ prompt: "Add to category: ", candidates });
  for (const group of groups) categories.assign(group, name);
  editor.message(`Put ${count(groups.length, "group")} in ${name}`);
}

export async function removeGroups({ editor, buffer, prefix }: Call<GroupBuffer>): Promise<void> {
  const groups = buffer.takeTargets(prefix);
  const { categories } = await buffer.session.reader.agent();
  for (const group of groups) categories.assign(group, undefined);
  editor.message(`Only marked articles are downloaded from ${count(groups.length, "group")}`);
}

export async function listCategories({ editor, buffer: { session } }: AnyCall): Promise<void> {
  editor.windows.visit(new CategoryBuffer(session, await session.reader.agent()));
}

export async function cover(
  { editor, buffer: { server, session } }: Call<ServerBuffer>,
  isCovered: boolean,
): Promise<void> {
  if (!server.link.cachesArticles) throw new TopiError("usage", `${server.name} can be read offline as it is`);
  (await session.reader.agent()).setCovered(server, isCovered);
  editor.message(`The Agent ${isCovered ? "covers" : "no longer covers"} ${server.name}`);
}

export async function catchUp({ editor, buffer: { group, summary, session } }: Call<SummaryBuffer>): Promise<void> {
  const downloaded = (await session.reader.agent()).downloaded(group);
  const { size } = summary.visit.mark(
    "caughtUp",
    summary.lines.articles.subtract(downloaded).subtract(group.downloadMarks),
  );
  editor.message(`Marked ${count(size, "article")} as read`);
}

function plugged({ buffer }: AnyCall) {
  const { reader } = buffer.session;
  if (reader.offline) throw new TopiError("offline", "Topi is unplugged", { hint: "J j plugs it in." });
  return reader;
}
