import { discoverServers, help, readOpml, resolveSource, virtual } from "@topi/backends";
import { asError, drafts, Reader, type ReaderConfig, type ReaderOptions } from "@topi/core";
import { type Config, validateConfig } from "./config.ts";
import { ConfigFile } from "./config-file.ts";
import { defaultPaths } from "./paths.ts";
import { transportsOf } from "./writing.ts";

export interface OpenOptions extends Partial<ReaderOptions> {
  /** A config, or the path of one. By default it is the user's own. */
  readonly config?: Config | string;
}

/** Opens the same servers and state that the `topi` command uses. Nothing is fetched until it is asked for. */
export async function openReader({ config, ...options }: OpenOptions = {}): Promise<Reader> {
  if (typeof config === "object") {
    validateConfig(config);
    return makeReader(config, undefined, options);
  }
  const file = new ConfigFile(config, options.cacheDirectory ?? defaultPaths().cacheDirectory);
  return makeReader(await file.load(), file, options);
}

/** @internal */
export function makeReader(config: Config, file: ConfigFile | undefined, options: Partial<ReaderOptions>): Reader {
  const paths = defaultPaths();
  const {
    dataDirectory = paths.dataDirectory,
    cacheDirectory = paths.cacheDirectory,
    scoreDirectory = (file ?? new ConfigFile(undefined, cacheDirectory)).scoreDirectory,
    warn = (problem) => process.emitWarning(problem.message),
  } = options;
  return new Reader(
    complete(config, file, warn),
    { ...options, dataDirectory, cacheDirectory, scoreDirectory, warn },
    { resolve: resolveSource, readOpml },
  );
}

/** Adds the tutorial, a server for virtual groups, and what can be found if the config names no servers. @internal */
export function complete(config: Config, file: ConfigFile | undefined, warn: (problem: Error) => void): ReaderConfig {
  const servers = config.servers ?? discoverServers((problem) => warn(asError(problem)));
  const hasVirtual = "virtual" in servers || Object.values(servers).some(({ address }) => address === "virtual:");
  const builtIn = { help: servers.help ?? help, ...(!hasVirtual && { virtual: virtual({ groups: {} }) }) };
  return {
    ...config,
    ...transportsOf(config),
    servers: { ...servers, ...builtIn, [servers.drafts ? "unsent" : "drafts"]: drafts },
    sourceOf: file?.sourceOf.bind(file),
  };
}
