import { watchFile } from "@topi/backends";
import { Emitter, messageOf, Queue } from "@topi/core";
import type { Config } from "../config/config.ts";
import type { ConfigFile } from "../config/config-file.ts";
import { checkConfig } from "./modes.ts";

/** Editors write a file in several steps. */
const SETTLE_MS = 60;

/** The config of a running Topi: loaded again when saved, with the last good one in force meanwhile. */
export class LiveConfig {
  config: Config = {};
  /** What is wrong with the file as it is now. */
  problem: string | undefined;
  readonly reloaded = new Emitter();
  readonly #file: ConfigFile;
  readonly #queue = new Queue();
  readonly #watched = new Map<string, () => void>();
  #fingerprint = "";
  #timer: NodeJS.Timeout | undefined;

  constructor(file: ConfigFile) {
    this.#file = file;
  }

  async start(): Promise<void> {
    await this.#load();
    if (this.problem) this.config = (await this.#file.loadLastGood(checkConfig)) ?? {};
  }

  reload(): Promise<void> {
    return this.#queue.run(async () => {
      await this.#load();
      this.watch();
      this.reloaded.emit();
    });
  }

  watch(): void {
    const changed = () => {
      clearTimeout(this.#timer);
      this.#timer = setTimeout(() => this.#file.fingerprint === this.#fingerprint || this.reload(), SETTLE_MS);
    };
    for (const path of this.#file.inputs) {
      if (!this.#watched.has(path) && !path.includes("/node_modules/"))
        this.#watched.set(path, watchFile(path, changed));
    }
  }

  stop(): void {
    clearTimeout(this.#timer);
    for (const stop of this.#watched.values()) stop();
  }

  async #load(): Promise<void> {
    const { size } = this.#file.inputs;
    this.#fingerprint = this.#file.fingerprint;
    try {
      this.config = await this.#file.load(checkConfig);
      this.problem = undefined;
    } catch (error) {
      this.problem = messageOf(error);
    }
    if (this.#file.inputs.size !== size) this.#fingerprint = this.#file.fingerprint;
  }
}
