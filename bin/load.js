// Node 20 keeps V8's compiled code only for scripts that ask for it, so the command is one script, loaded here.
const { existsSync, readFileSync } = require("node:fs");
const { join } = require("node:path");
const { pathToFileURL } = require("node:url");
const { Script } = require("node:vm");

const filename = join(__dirname, "../dist/topi.js");
const cache = `${filename}.cache`;

/** These take milliseconds to load, and most starts never use them. */
const DEFERRED = /^node:(?:crypto|zlib|child_process|tls|stream\/consumers|worker_threads)$/;

/** @param {string} name */
const requireLazily = (name) =>
  DEFERRED.test(name) ? new Proxy({}, { get: (_, key) => require(name)[key] }) : require(name);

/** Another version of Node refuses the cache, and compiles as usual. */
exports.load = () => {
  const cachedData = existsSync(cache) ? readFileSync(cache) : undefined;
  const script = new Script(readFileSync(filename, "latin1"), { filename, cachedData });
  const { main } = script.runInThisContext()(
    requireLazily,
    (/** @type {string} */ name) => import(name),
    pathToFileURL(filename).href,
  );
  return { main, script, cache };
};
