import {
  type CheckOptions,
  decodeText,
  type GroupInfo,
  type GroupStatus,
  Ranges,
  readNumber,
  TopiError,
} from "@topi/core";
import { linesOf, type Reply } from "./replies.ts";
import type { Session } from "./session.ts";

/** A quick check lists the numbers of a group with gaps only if it has at most this many. */
const CHEAP_TO_LIST = 2000;

export async function listGroups(session: Session, signal: AbortSignal): Promise<GroupInfo[]> {
  await session.connection(signal);
  if (session.couldLogIn) await session.logIn(signal);
  let [active, described] = await session.request(["LIST ACTIVE", "LIST NEWSGROUPS"], signal);
  if (active.code !== 215) [active] = await session.request(["LIST"], signal);
  if (active.code !== 215) throw session.refusal("LIST", active);

  const descriptions = new Map<string, string>();
  for (const raw of linesOf(described, "latin1")) {
    const line = /[\x80-\xff]/.test(raw) ? decodeText(Buffer.from(raw, "latin1")) : raw;
    const [, name, description] = /^(\S+)\s+(.*)/.exec(line) ?? [];
    if (name) descriptions.set(name, description.trim());
  }
  return parseActive(active).map((info) => ({ ...info, description: descriptions.get(info.name) }));
}

export async function newGroups(session: Session, since: Date, signal: AbortSignal): Promise<GroupInfo[]> {
  // The server compares with its own clock.
  const [clock] = await session.request(["DATE"], signal);
  const serverNow = Date.parse(clock.text.replace(/^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d).*/, "$1-$2-$3T$4:$5:$6Z"));
  const skew = clock.code === 111 && Math.abs(serverNow - Date.now()) > 5000 ? serverNow - Date.now() : 0;
  const stamp = new Date(since.getTime() + skew)
    .toISOString()
    .replace(/[-:]|\..*/g, "")
    .replace("T", " ");
  let [reply] = await session.request([`NEWGROUPS ${stamp} GMT`], signal);
  if (reply.code === 501) [reply] = await session.request([`NEWGROUPS ${stamp.slice(2)} GMT`], signal);
  return parseActive(reply);
}

export async function checkGroup(
  session: Session,
  group: string,
  { thorough, signal }: CheckOptions,
): Promise<GroupStatus> {
  const [selected] = await inGroup(session, group, [], signal);
  const [count, low, high] = selected.text.trim().split(/\s+/, 3).map(Number);
  if (![count, low, high].every(isArticleNumber)) throw session.refusal(`GROUP ${group}`, selected);
  const articles = count === 0 ? Ranges.empty : Ranges.span(Math.max(low, 1), high);
  if (count >= articles.size) return { articles, estimated: !thorough };

  if (thorough || count <= CHEAP_TO_LIST) {
    const [, listed] = await inGroup(session, group, [`LISTGROUP ${group}`], signal);
    if (listed.code === 211) return { articles: parseNumbers(listed.block) };
  }
  return { articles, estimated: true };
}

/** Selects a group and sends `commands`. The first reply is that to GROUP. */
export async function inGroup(
  session: Session,
  group: string,
  commands: string[],
  signal: AbortSignal,
): Promise<Reply[]> {
  const missing = () => new TopiError("not-found", `The server has no group named ${group}`);
  if (!/^[^\s\p{Cc}]+$/u.test(group)) throw missing();
  const send = () => session.request([`GROUP ${group}`, ...commands], signal);
  let replies = await send();
  if (replies[0].code === 411 && session.couldLogIn) {
    await session.logIn(signal);
    replies = await send();
  }
  if (replies[0].code === 411) throw missing();
  if (replies[0].code !== 211) throw session.refusal(`GROUP ${group}`, replies[0]);
  return replies;
}

function isArticleNumber(value: number): boolean {
  return value >= 0 && Number.isSafeInteger(value + 1);
}

function parseActive(reply: Reply): GroupInfo[] {
  return linesOf(reply).flatMap((line) => {
    const [name, ...marks] = line.trim().split(/\s+/, 3);
    const [high, low] = marks.map(Number);
    const articles = [high, low].every(isArticleNumber) ? Ranges.span(Math.max(low, 1), high) : undefined;
    return name ? [{ name, articles }] : [];
  });
}

function parseNumbers(block: Buffer): Ranges {
  const numbers: number[] = [];
  for (let start = 0, at = 0; at < block.length; at++) {
    if (block[at] > 0x20) continue;
    const number = readNumber(block, start, at);
    if (isArticleNumber(number)) numbers.push(number);
    start = at + 1;
  }
  return Ranges.of(numbers);
}
