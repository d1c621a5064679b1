import { codeOf, isKind, type Reader } from "@topi/core";
import { ConfigFile } from "./config/config-file.ts";
import { manifest } from "./config/package.ts";
import { defaultPaths } from "./config/paths.ts";
import { makeReader } from "./config/reader.ts";
import { askOnTerminal } from "./terminal/prompt.ts";
import { add } from "./verbs/add.ts";
import { parseArguments } from "./verbs/arguments.ts";
import { browse } from "./verbs/browse.ts";
import { completions } from "./verbs/completions.ts";
import { doctor } from "./verbs/doctor.ts";
import { expire } from "./verbs/expire.ts";
import { explain } from "./verbs/explain.ts";
import { fetchVerb } from "./verbs/fetch.ts";
import { groups } from "./verbs/groups.ts";
import { exportVerb, importVerb } from "./verbs/import.ts";
import { init } from "./verbs/init.ts";
import { keys } from "./verbs/keys.ts";
import { man } from "./verbs/man.ts";
import { mark } from "./verbs/mark.ts";
import { complain, Output } from "./verbs/output.ts";
import { index, search } from "./verbs/search.ts";
import { send } from "./verbs/send.ts";
import { show } from "./verbs/show.ts";
import { soup } from "./verbs/soup.ts";
import { summary } from "./verbs/summary.ts";
import { sync } from "./verbs/sync.ts";
import { usage } from "./verbs/usage.ts";

const VERBS = {
  groups,
  summary,
  show,
  mark,
  explain,
  fetch: fetchVerb,
  expire,
  search,
  index,
  sync,
  send,
  soup,
  add,
  browse,
  import: importVerb,
  export: exportVerb,
  init,
  doctor,
  keys,
  completions,
  man,
};

/** Runs the `topi` command, and ends the process. */
export async function main(args: string[]): Promise<void> {
  process.stdout.on("error", (error) => (codeOf(error) === "EPIPE" ? process.exit(0) : fail(error)));
  process.on("uncaughtException", fail);
  const out = new Output();
  try {
    const status = await run(args, out).finally(() => out.flush());
    // A config may have left a timer running.
    process.stdout.write("", () => process.exit(typeof status === "number" ? status : 0));
  } catch (error) {
    fail(error);
  }
}

async function run(args: string[], out: Output): Promise<unknown> {
  const { name, operands, flags } = parseArguments(args, VERBS);
  if (flags.version) return out.line(`topi ${manifest().version}`);
  if (flags.help) return out.bytes(`${usage(VERBS, name).join("\n")}\n`);
  if (flags.trace) (await import("./verbs/trace.ts")).traceTo(String(flags.trace));

  const configFile = new ConfigFile(flags.config?.toString(), defaultPaths().cacheDirectory);
  const options = { offline: flags.offline === true, readOnly: flags["read-only"] === true };
  if (!name) return (await import("./ui/run.ts")).runUi(configFile, options, operands[0]);

  let opened: Reader | undefined;
  const reader = async () => {
    opened ??= makeReader(await configFile.load(), configFile, { ...options, ask: askOnTerminal, warn: complain });
    return opened;
  };
  try {
    return await VERBS[name as keyof typeof VERBS].run({ operands, flags, out, configFile, reader, verbs: VERBS });
  } finally {
    await opened?.close();
  }
}

function fail(error: unknown): never {
  // Last, so that the terminal has been restored by then.
  process.on("exit", () => complain(error));
  process.exit(isKind(error, "usage") ? 2 : 1);
}
