import { join } from "node:path";
import { parseMessage } from "../article/mime.ts";
import { type Context, NEVER } from "../groups/context.ts";
import type { Group } from "../groups/group.ts";
import { MARK_CHANGES } from "../marks/marks.ts";
import { Ranges } from "../marks/ranges.ts";
import { gnupg } from "../security/gnupg.ts";
import { readChecked, writeChecked } from "../support/checked-file.ts";
import { isAbort, isKind, messageOf, TopiError } from "../support/errors.ts";
import { keyName } from "../support/key-hash.ts";
import { fingerprint, type Target, verifiedTargets } from "./notice.ts";
import type { NocemOptions } from "./options.ts";

/** What has been read of a group of notices. It is cache. */
interface Digest {
  /** The highest number that was looked at. */
  last: number;
  notices: { time: number; targets: Target[] }[];
}

/** How far back notices are read, and for how long they are kept. */
const [MAX_NOTICES, MAX_AGE_MS] = [500, 30 * 86_400_000];
/** How many of a group's newest unread articles are compared with them. */
const WINDOW = 10_000;

/** Reads new notices, and marks as spam the unread news that they name. A fault is only a warning. */
export async function heedNotices(context: Context, options: NocemOptions, signal = NEVER): Promise<void> {
  const attempt = async <T>(what: string, work: () => Promise<T>) =>
    work().catch((error) => {
      if (isAbort(error)) throw error;
      const hint = error instanceof TopiError ? error.hint : undefined;
      context.warn(new TopiError("format", `NoCeM, in ${what}: ${messageOf(error)}`, { hint }));
    });

  const byGroup = new Map<string, Set<string>>();
  for (const source of options.groups) {
    const digest = await attempt(source, () => readNotices(context, source, options, signal));
    for (const [id, ...names] of digest?.notices.flatMap(({ targets }) => targets) ?? []) {
      for (const name of names) byGroup.set(name, (byGroup.get(name) ?? new Set()).add(id));
    }
  }
  for (const group of context.neighbours.groups()) {
    const ids = byGroup.get(group.shortName);
    if (ids && !group.link.method.mail && !group.error)
      await attempt(group.name, () => hide(context, group, ids, signal));
  }
}

async function readNotices(context: Context, source: string, { issuers }: NocemOptions, signal: AbortSignal) {
  const group = await context.neighbours.group(source, signal);
  await group.checkIfPossible(signal);
  // With other issuers, all is read anew.
  const path = join(context.cacheDirectory, "nocem", keyName(JSON.stringify([group.cacheKey, issuers])));
  const digest: Digest = JSON.parse(readChecked(path)?.toString() ?? '{ "last": 0, "notices": [] }');
  const isCurrent = (time: number) => Date.now() - time < MAX_AGE_MS;
  digest.notices = digest.notices.filter(({ time }) => isCurrent(time));
  const fresh = group.articles.subtract(Ranges.span(0, digest.last)).last(MAX_NOTICES);
  if (fresh.size === 0 || group.link.offline || group.error) return digest;

  await demandKeys(issuers, signal);
  const headers = group.openHeaders();
  await headers.load(fresh, signal);
  try {
    for (const row of headers.overview.rows(fresh)) {
      const { number, subject, date } = headers.overview.header(row);
      const time = Math.min(date?.getTime() ?? Infinity, Date.now());
      if (subject.includes("@@NCM") && isCurrent(time)) {
        const targets = await verifiedTargets(await bodyOf(group, number, signal), issuers, signal);
        if (targets.length) digest.notices.push({ time, targets });
      }
      digest.last = number;
    }
  } finally {
    group.link.cache.attempt(() => writeChecked(path, Buffer.from(JSON.stringify(digest))));
  }
  return digest;
}

/** Or else notices would be passed over for good, in silence. */
async function demandKeys(issuers: NocemOptions["issuers"], signal: AbortSignal): Promise<void> {
  for (const { key } of issuers) {
    const job = { protocol: "pgp", args: ["--list-keys", "--", fingerprint(key)] } as const;
    if ((await gnupg(job, { ask: async () => undefined, signal })).ok) continue;
    throw new TopiError("config", `GnuPG does not have the key ${key}`, { hint: 'Add it with "gpg --import".' });
  }
}

/** Empty if it has expired. It is not cached, since it is read just once. */
async function bodyOf({ link, record }: Group, number: number, signal: AbortSignal): Promise<Buffer> {
  try {
    return (await parseMessage(await (await link.backend()).article(record.name, number, signal))).root.content;
  } catch (error) {
    if (isKind(error, "not-found")) return Buffer.alloc(0);
    throw error;
  }
}

/** Each article is hidden once, so that marking it as unread lasts. */
async function hide({ store }: Context, group: Group, ids: ReadonlySet<string>, signal: AbortSignal): Promise<void> {
  const note = `nocem ${group.record.epoch}`;
  const done = Ranges.parse(store.note(note) ?? "").intersect(group.articles);
  const wanted = group.unread.subtract(done).last(WINDOW);
  const headers = group.openHeaders();
  await headers.load(wanted, signal);
  const { overview } = headers;
  const rows = overview.rows(wanted).filter((row) => ids.has(overview.messageId.text(row)));
  const spam = overview.numbersOf(rows).intersect(group.unread);
  if (spam.size === 0) return;
  store.transaction(() => {
    group.changeMarks(MARK_CHANGES.spam, spam);
    store.setNote(note, String(done.union(spam)));
  });
}
