import {
  count,
  expirable,
  type Group,
  isKind,
  LEVELS,
  originalsOf,
  Ranges,
  importFile as store,
  TopiError,
  textForEditing,
} from "@topi/core";
import { readFileName } from "../../editor/editing/file-name.ts";
import type { Call } from "../../editor/mode.ts";
import { editText } from "../edit-text.ts";
import type { SummaryBuffer } from "../summary/buffer.ts";
import { expire as expireGroups } from "./groups.ts";
import { Listing } from "./listing.ts";

type SummaryCall = Call<SummaryBuffer>;

const DONE = { Move: "Moved", Copy: "Copied", Crosspost: "Crossposted" };
const QUEUED = ", once the server can be reached";

export async function transfer(call: SummaryCall, verb: keyof typeof DONE): Promise<void> {
  const { editor, buffer, prefix } = call;
  const { group } = buffer;
  const articles = buffer.takeTargets(prefix);
  const these = count(articles.length, "article");
  const homes = await homesOf(group, articles);
  const target = await readTarget(call, homes[0], `${verb} ${these} to: `);
  if (homes.every((home) => home === target))
    throw new TopiError("usage", target === group ? "That is this group" : `That is in ${target.name} already`);
  const outcome = await (verb === "Move"
    ? group.moveArticles(articles, target)
    : group.copyArticles(articles, target, { crosspost: verb === "Crosspost" }));
  await catchUp(call);
  editor.message(`${DONE[verb]} ${these} to ${target.name}${outcome === "queued" ? QUEUED : ""}. C-_ undoes it.`);
}

export async function file(call: SummaryCall, role: "trash" | "archive"): Promise<void> {
  const { editor, buffer, prefix } = call;
  const articles = buffer.takeTargets(prefix);
  const homes = await homesOf(buffer.group, articles);
  const target = await buffer.group.file(articles, role);
  await catchUp(call);
  const where = homes.length > 1 ? `the ${role}` : target.name;
  editor.message(`Moved ${count(articles.length, "article")} to ${where}. C-_ undoes it.`);
}

export async function remove(call: SummaryCall): Promise<void> {
  const { editor, buffer, prefix } = call;
  const articles = buffer.takeTargets(prefix);
  const these = count(articles.length, "article");
  if (!(await editor.confirm(`Delete ${these} for good?`))) return;
  const outcome = await buffer.group.delete(articles);
  await catchUp(call);
  editor.message(`Deleted ${these}${outcome === "queued" ? QUEUED : ""}`);
}

export async function edit({ editor, buffer, signal }: SummaryCall): Promise<void> {
  const { group, current } = buffer;
  const [home] = await homesOf(group, [current]);
  await home.link.writer("edit articles", ({ storage }) => storage);
  const { text, encode } = textForEditing((await group.article(current, { signal })).bytes);
  await editText(editor, `Article ${current} of ${group.name}`, text, async (edited) => {
    if (edited === text) return;
    const number = await group.replace(current, encode(edited));
    await buffer.load({ also: Ranges.of([number]) }, new AbortController().signal);
    // It may no longer be among a search's results.
    if (!group.articles.has(number)) return;
    buffer.goTo(number);
    if (buffer.visibleArticle) buffer.show(await group.article(number));
  });
}

export async function importFile({ editor, buffer, signal }: SummaryCall): Promise<void> {
  const numbers = await store(buffer.session.reader, buffer.group, await readFileName(editor, "Import file: "));
  await buffer.load({ also: numbers }, signal);
  if (numbers.min) buffer.goTo(numbers.min);
  editor.message(`Imported ${count(numbers.size, "article")}`);
}

export async function respool(call: SummaryCall): Promise<void> {
  const { editor, buffer, prefix, signal } = call;
  const articles = buffer.takeTargets(prefix);
  const { groups, discarded } = await (await buffer.session.reader.mailroom()).respool(buffer.group, articles, {
    signal,
  });
  await catchUp(call);
  const fates = Object.entries(groups).map(([name, size]) => `${size} to ${name}`);
  editor.message(`Respooled ${[...fates, ...(discarded ? [`${discarded} as junk`] : [])].join(", ")}`);
}

export async function query(call: SummaryCall): Promise<void> {
  const { groups } = await route(call);
  call.editor.message(groups.length ? `It would go to ${groups.join(", ")}` : "It would be thrown away as junk");
}

export async function trace(call: SummaryCall): Promise<void> {
  const { trace: now, history } = await route(call);
  const section = (title: string, lines: readonly string[]) => [title, ...lines.map((line) => `  ${line}`), ""];
  const lines = [...(history ? section("When it came:", history) : []), ...section("If it were respooled:", now)];
  call.editor.windows.visit(new Listing("Split trace", lines));
}

export async function expire(call: SummaryCall): Promise<void> {
  await expireGroups(call, [call.buffer.group]);
  await catchUp(call);
}

export async function expireNow(call: SummaryCall): Promise<void> {
  const { editor, buffer } = call;
  const { size } = expirable(buffer.group);
  if (size === 0) throw new TopiError("not-found", "No article here is expirable");
  if (!(await editor.confirm(`Expire ${count(size, "article")} now?`))) return;
  const gone = await buffer.group.expire({ days: 0 });
  await catchUp(call);
  editor.message(`Expired ${count(gone.size, "article")}`);
}

async function route({ buffer, signal }: SummaryCall) {
  const article = await buffer.group.article(buffer.current, { signal });
  const mailroom = await buffer.session.reader.mailroom();
  return { ...(await mailroom.route(buffer.group, article)), history: mailroom.history(article) };
}

/** Takes what has left off the list, and out of the article window. */
async function catchUp({ editor, buffer, signal }: SummaryCall): Promise<void> {
  await buffer.load({}, signal);
  const shown = buffer.visibleArticle;
  const number = shown?.article.number;
  if (!shown || number === undefined || buffer.group.articles.has(number)) return;
  editor.windows.hide(shown);
}

async function homesOf(group: Group, articles: readonly number[]): Promise<Group[]> {
  return (await originalsOf(group, articles)).map(([home]) => home);
}

/** A name without a server's is on the server of `group`. A new one is made, after asking. */
async function readTarget({ editor, buffer, signal }: SummaryCall, group: Group, prompt: string): Promise<Group> {
  const { reader } = buffer.session;
  const folders = reader
    .groups({ level: LEVELS.living })
    .filter((each) => each.link.method.mail && each !== buffer.group);
  const candidates = folders.map(({ name, description }) => ({ text: name, note: description }));
  const typed = (await editor.read({ prompt, candidates, free: true, history: "target" })).trim();
  if (!typed) throw new TopiError("usage", "No group was named");
  const isWhole =
    /^[~/]|^\.\.?\/|:\/\//.test(typed) || reader.servers.some(({ name }) => `${typed}:`.startsWith(`${name}:`));
  const name = isWhole || !group.link.method.mail ? typed : `${group.server}:${typed}`;
  try {
    return await reader.group(name, { signal });
  } catch (error) {
    const { server, group: own } = reader.locate(name);
    if (!isKind(error, "not-found") || !own || own === name) throw error;
    if (!(await editor.confirm(`There is no ${name}. Make it?`))) throw new DOMException("Quit", "AbortError");
    return server.create(own, false);
  }
}
