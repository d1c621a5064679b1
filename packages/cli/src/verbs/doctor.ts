import { existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import {
  abbreviatePath,
  count,
  type ErrorKind,
  fileError,
  isKind,
  LEVELS,
  messageOf,
  replaceFile,
  type Server,
  TopiError,
} from "@topi/core";
import { defaultPaths } from "../config/paths.ts";
import type { Verb } from "./verb.ts";

/** The step that each kind of failure belongs to. */
const STEPS: Partial<Record<ErrorKind, string>> = {
  network: "connecting",
  tls: "starting TLS",
  login: "logging in",
  protocol: "talking to it",
};

export const doctor: Verb = {
  operands: [],
  doc: "Check the config and each server.",

  async run({ out, configFile, reader: open }) {
    const { dataDirectory, cacheDirectory } = defaultPaths();
    let failed = false;
    const step = async (name: string, work: () => Promise<string>) => {
      try {
        await out.line(`ok    ${name}: ${await work()}`);
        return true;
      } catch (error) {
        const { kind, hint } = error instanceof TopiError ? error : { kind: undefined, hint: undefined };
        await out.line(`FAIL  ${name}${kind && STEPS[kind] ? `, ${STEPS[kind]}` : ""}: ${messageOf(error)}`);
        if (hint) await out.line(`      ${hint}`);
        failed = true;
        return false;
      } finally {
        await out.flush();
      }
    };

    await step("cache", async () => checkWritable(cacheDirectory));
    const configured = await step("config", async () => {
      const { scoring = [] } = await configFile.load((await import("../ui/modes.ts")).checkConfig);
      const path = abbreviatePath(configFile.path);
      return existsSync(configFile.path)
        ? `${path}, ${count(scoring.length, "rule")}`
        : `none; "topi init" writes ${path}`;
    });
    if (!configured || !(await step("state", () => open().then(() => abbreviatePath(dataDirectory))))) return 1;
    const { servers } = await open();
    await Promise.all(servers.map((server) => step(`server ${server.name}`, () => checkServer(server))));
    return failed ? 1 : 0;
  },
};

function checkWritable(directory: string): string {
  const probe = join(directory, `probe-${process.pid}`);
  try {
    replaceFile(probe, []);
    rmSync(probe);
  } catch (error) {
    throw fileError(error, "write in", directory);
  }
  return abbreviatePath(directory);
}

async function checkServer(server: Server): Promise<string> {
  if (server.link.offline) return "not tried, being offline";
  const groups = await server.list();
  const subscribed = server.known().filter(({ level }) => level <= LEVELS.subscribed);
  await Promise.all(
    subscribed.map((group) =>
      group.refresh(false).catch((error) => isKind(error, "not-found") || Promise.reject(error)),
    ),
  );
  const gone = subscribed.filter(({ error }) => isKind(error, "not-found")).map(({ shortName }) => shortName);
  const advice = gone.length ? `; gone from the server, and removed by b in the reader: ${gone.join(", ")}` : "";
  return `${count(groups.length, "group")}, ${subscribed.length} subscribed${advice}`;
}
