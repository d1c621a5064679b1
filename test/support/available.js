// What this machine has for the tests. Those that need more are skipped, and the run says so.
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { canRunInn } from "../servers/inn.js";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const CORPUS = process.env.TOPI_CORPUS ?? fileURLToPath(new URL("../../../shared/corpus", import.meta.url));
export const hasCorpus = existsSync(CORPUS);
export const hasInn = canRunInn || process.env.TOPI_REQUIRE_SERVERS !== undefined;
