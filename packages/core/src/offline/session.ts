import type { Sent } from "../compose/delivery.ts";
import type { Outbox } from "../compose/outbox.ts";
import type { Cancellable, Context } from "../groups/context.ts";
import type { Group } from "../groups/group.ts";
import { LEVELS } from "../groups/levels.ts";
import type { Mailroom } from "../splitting/mailroom.ts";
import { isAbort, isKind, messageOf, TopiError } from "../support/errors.ts";
import type { Agent } from "./agent.ts";

export interface FetchOptions extends Cancellable {
  /** Only these are checked and downloaded, and the mail sources are left alone. */
  readonly groups?: readonly Group[];
}

/** What a fetch did. The counts are by group. */
export interface Fetched {
  readonly split: Readonly<Record<string, number>>;
  readonly downloaded: Readonly<Record<string, number>>;
  /** Moves, copies and deletions that had been waiting. */
  readonly replayed: number;
  readonly sent: readonly Sent[];
  readonly errors: readonly Error[];
}

interface Offices {
  mailroom(): Promise<Mailroom>;
  agent(): Promise<Agent>;
  outbox(): Promise<Outbox>;
  heedNotices(signal?: AbortSignal): Promise<void>;
}

/** All that needs the network, in one go. What fails holds up nothing else. */
export async function fetchSession(
  context: Context,
  offices: Offices,
  { groups, signal }: FetchOptions,
): Promise<Fetched> {
  const { errands, neighbours } = context;
  const errors: Error[] = [];
  const fail = (name: string, cause: unknown) => {
    if (isAbort(cause)) throw cause;
    const { kind = "storage", hint = undefined } = cause instanceof TopiError ? cause : {};
    errors.push(new TopiError(kind, `${name}: ${messageOf(cause)}`, { hint, cause }));
  };

  const servers = groups ? [] : neighbours.servers().filter(({ origin }) => origin !== "visited");
  await Promise.all(servers.map((server) => server.check(LEVELS.subscribed, signal)));
  // Spam is not worth downloading, and its notices cannot be read once unplugged.
  if (!groups) await offices.heedNotices(signal);
  const replayed = await errands.replay(signal);
  const collected = groups ? undefined : await (await offices.mailroom()).collect({ signal });
  // The first mail makes a tree of folders that was not there.
  const made = servers.filter(({ error, link }) => !link.method.remote && isKind(error, "not-found"));
  await Promise.all(made.map((server) => server.check(LEVELS.subscribed, signal)));
  const failed = servers.filter(({ error }) => error);
  for (const { name, error } of failed) fail(name, error);
  errors.push(...(collected?.errors ?? []));

  const agent = await offices.agent();
  const downloaded: Record<string, number> = {};
  for (const group of groups ?? neighbours.groups()) {
    if (group.link.offline || failed.some(({ link }) => link === group.link)) continue;
    try {
      if (!group.link.cachesArticles && (groups || !servers.some(({ link }) => link === group.link)))
        await group.check({ signal });
      if (group.error && !groups) throw group.error;
      if (!groups && !agent.covers(group)) continue;
      const { size } = await agent.download(group, { signal });
      if (size) downloaded[group.name] = size;
      agent.expire(group);
    } catch (error) {
      fail(group.name, error);
    }
  }

  const results = await (await offices.outbox()).flush({ signal });
  errors.push(...results.filter((result) => result instanceof Error));
  const sent = results.flatMap((result) => (result instanceof Error ? [] : [result]));
  return { split: collected?.groups ?? {}, downloaded, replayed, sent, errors };
}
