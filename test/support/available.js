// What this machine has for the tests. Those that need more are skipped, and the run says so.
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { canRunDovecot } from "../servers/dovecot.js";
import { canRunInn } from "../servers/inn.js";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const CORPUS = process.env.TOPI_CORPUS ?? fileURLToPath(new URL("../../../shared/corpus", import.meta.url));
export const hasCorpus = existsSync(CORPUS);
const isRequired = process.env.TOPI_REQUIRE_SERVERS !== undefined;
export const hasInn = canRunInn || isRequired;
export const hasDovecot = canRunDovecot || isRequired;
export const PEERS = process.env.TOPI_PEERS ?? fileURLToPath(new URL("../../../shared/peers", import.meta.url));
export const REFERENCE =
  process.env.TOPI_REFERENCE ?? fileURLToPath(new URL("../../../shared/reference", import.meta.url));
export const hasPeers = existsSync(PEERS);
export const hasEmacs = existsSync("/usr/bin/emacs") || isRequired;
