import type { Context } from "../groups/context.ts";
import type { Server } from "../groups/server.ts";

const RETRY_MS = 30_000;

/** Tries the servers that are down, and replays what waits for them, until the returned function is called. */
export function keepRetrying(context: Context): () => void {
  const stop = new AbortController();
  const retry = async () => {
    const down = context.neighbours.servers().filter(({ link, checking }) => link.isDown && !checking);
    await Promise.all(down.map((server) => server.check(context.settings.checkLevel, stop.signal)));
    await context.errands.replay(stop.signal);
  };
  const timer = setInterval(() => retry().catch(context.warn), RETRY_MS).unref();
  return () => {
    clearInterval(timer);
    stop.abort();
  };
}

/** For a mode line. Empty while all is well. */
export function describeConnection(reader: {
  offline: boolean;
  servers: readonly Server[];
  errands: Context["errands"];
}): string {
  const down = reader.servers.filter(({ link }) => link.isDown).map(({ name }) => name);
  if (!reader.offline && down.length === 0) return "";
  const { waiting } = reader.errands;
  return (reader.offline ? "Unplugged" : `Offline: ${down.join(", ")}`) + (waiting ? `, ${waiting} queued` : "");
}
