import { randomUUID } from "node:crypto";
import { hostname } from "node:os";
import { isOriginal } from "../composite/composite.ts";
import { type Context, NEVER } from "../groups/context.ts";
import { LEVELS } from "../groups/levels.ts";
import type { Store } from "../store/store.ts";
import { isAbort, messageOf, TopiError } from "../support/errors.ts";
import { expandPath } from "../support/files.ts";
import { groupFacet, type Machine, sharedGroups, topicFacet } from "./groups.ts";
import { type Facet, Ledger, type Value } from "./ledger.ts";
import { SharedMarks } from "./marks.ts";
import type { SyncOptions, SyncReport } from "./options.ts";
import { folderPlace, mailboxPlace } from "./places.ts";
import { scoreFacet } from "./scores.ts";

const LEDGER = "sync ledger";

/**
 * What changed here is found by comparing the state with how the last sync left it, so nothing else in Topi
 * has to keep a log. Each step is one transaction with the ledger: a sync may be cut short anywhere.
 */
export async function sync(
  machine: Machine,
  context: Context,
  options: SyncOptions | undefined,
  signal = NEVER,
): Promise<SyncReport> {
  if (!options) {
    throw new TopiError("config", "There is nowhere to sync through", {
      hint: 'Put sync: { mailbox: "work:Topi" } or sync: { folder: "~/Sync/topi" } in the config.',
    });
  }
  if (context.readOnly) throw new TopiError("usage", "Cannot sync with --read-only");
  if (context.offline && "mailbox" in options) throw new TopiError("offline", "Cannot sync through a mailbox offline");
  const { store, history, warn } = context;
  const place =
    "folder" in options
      ? folderPlace(expandPath(options.folder), nameOfMachine(store), warn)
      : await mailboxPlace(machine, options.mailbox, warn, signal);
  const mailServers = machine.servers.filter(
    (server) => isOriginal(server) && server.link.method.mail && server.origin === "config",
  );
  await Promise.allSettled(mailServers.map((server) => server.list({ signal })));
  signal.throwIfAborted();

  const reports: SyncReport[] = [];
  const step = (work: (ledger: Ledger) => SyncReport[]) =>
    store.transaction(() => {
      const stored = store.note(LEDGER);
      const ledger = stored === undefined ? new Ledger() : Ledger.parse(stored);
      reports.push(...history.silently(() => work(ledger)));
      store.setNote(LEDGER, ledger.toString());
      return ledger;
    });

  const merged = step((ledger) => {
    for (const other of place.ledgers) ledger.merge(other);
    const facets = [topicFacet(machine), groupFacet(machine, warn), scoreFacet(context.scoreFiles.path, warn)];
    return exchange(facets, ledger, store);
  });

  const living = sharedGroups(machine).filter(({ group }) => group.level <= LEVELS.living);
  const prepared = await Promise.all(
    living.map(async ({ group, server }) => {
      try {
        await group.refresh(false, signal);
        const marks = new SharedMarks(group, server);
        await marks.prepare(merged, store, signal);
        return [marks];
      } catch (error) {
        if (isAbort(error)) throw error;
        warn(new Error(`The marks of ${group.name} wait for the next sync: ${messageOf(error)}`));
        return [];
      }
    }),
  );
  const final = step((ledger) => {
    const stamps = ledger.stamps();
    return prepared.flat().map((marks) => marks.exchange(ledger, store, stamps));
  });

  await place.publish(final.toString());
  await Promise.all(living.map(({ group }) => group.settle()));
  const sum = (name: keyof SyncReport) => reports.reduce((total, report) => total + report[name], 0);
  return { sent: sum("sent"), received: sum("received") };
}

/** All are read before any is applied, since deleting a topic moves groups. */
function exchange(facets: readonly Facet[], ledger: Ledger, store: Store): SyncReport[] {
  const { change, found } = ledger.stamps();
  const taken = facets.map((facet) => {
    const stored = store.note(`sync ${facet.name}`);
    const last = new Map<string, Value>(JSON.parse(stored ?? "[]"));
    const now = facet.read(last);
    const changed = differences(last, now, facet.canDelete);
    for (const [key, value] of changed) {
      const isChoice = last.has(key) || (stored !== undefined && !facet.mayBeDefault?.(key));
      ledger.set(key, value, isChoice ? change : found);
    }
    return { facet, now, sent: changed.length };
  });
  for (const facet of facets) facet.apply(ledger);
  return taken.map(({ facet, now, sent }) => {
    const after = facet.read(now);
    store.setNote(`sync ${facet.name}`, JSON.stringify([...after]));
    return { sent, received: differences(now, after, facet.canDelete).length };
  });
}

function differences(old: Map<string, Value>, now: Map<string, Value>, canDelete: boolean): [string, Value][] {
  const gone = canDelete ? [...old.keys()].filter((key) => !now.has(key)) : [];
  return [
    ...[...now].filter(([key, value]) => old.get(key) !== value),
    ...gone.map((key): [string, Value] => [key, null]),
  ];
}

/** The host's name is in it, in case the state was copied from another machine. */
function nameOfMachine(store: Store): string {
  return store.transaction(() => {
    const id = store.note("sync id") ?? randomUUID().slice(0, 8);
    store.setNote("sync id", id);
    return `${hostname().replace(/[^\w-]/g, "_")}-${id}`;
  });
}
