import { setTimeout as sleep } from "node:timers/promises";
import { isKind } from "@topi/core";
import type { Client } from "./client.ts";
import type { Session } from "./session.ts";

/** How many of the server's timeouts an IDLE lasts before the connection is tested. */
const IDLE_TIMEOUTS = 4;
const [FIRST_RETRY_MS, LAST_RETRY_MS] = [500, 120_000];

/** Watches a mailbox on a connection of its own, replacing that when it dies. Returns the function that stops. */
export function idle(session: Session, group: string, changed: () => void): () => void {
  const stopping = new AbortController();
  let current: Client | undefined;

  const listen = async (client: Client, connected: () => void) => {
    const closed = new AbortController();
    client.flow.on("exists", changed).on("expunge", changed).on("flags", changed);
    client.flow.on("close", () => closed.abort());
    await client.guard(`watch ${group}`, () => client.flow.mailboxOpen(group, { readOnly: true }));
    connected();
    // Something may have happened while nobody was listening.
    changed();
    for (;;) {
      client.flow.idle().catch(() => {});
      await sleep(session.options.timeout * IDLE_TIMEOUTS, undefined, closed);
      await client.guard(`watch ${group}`, () => client.flow.noop());
    }
  };

  const keepListening = async () => {
    for (let wait = FIRST_RETRY_MS; ; wait = Math.min(wait * 2, LAST_RETRY_MS)) {
      try {
        current = session.mayConnect ? await session.connect() : undefined;
        if (current && !stopping.signal.aborted) {
          await listen(current, () => {
            wait = FIRST_RETRY_MS;
          });
        }
      } catch (error) {
        if (isKind(error, "not-found")) return;
      } finally {
        current?.flow.close();
      }
      await sleep(wait, undefined, stopping);
    }
  };

  keepListening().catch(() => {});
  return () => {
    stopping.abort();
    current?.flow.close();
  };
}
