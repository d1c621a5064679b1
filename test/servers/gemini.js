import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { createServer as createSecureServer } from "node:tls";
import { fileURLToPath } from "node:url";
import { listening, makeCertificates } from "./common.js";
import { answerLines, listen, publish } from "./gopher.js";

const MOLLY = "/usr/bin/molly-brown";
const SELF = fileURLToPath(import.meta.url);

export const hasMolly = (existsSync(MOLLY) && process.getuid() === 0) || process.env.TOPI_REQUIRE_SERVERS !== undefined;

const pem = ({ key, cert }) => ({ key: readFileSync(key), cert: readFileSync(cert) });

function relayTo(...address) {
  return createServer({ allowHalfOpen: true }, (client) => {
    const upstream = connect(...address).on("error", () => client.destroy());
    client
      .on("error", () => upstream.destroy())
      .pipe(upstream)
      .pipe(client);
  });
}

/** `routes` maps a path, with its query, to a whole reply or to a function of the socket. */
export async function startScriptedGemini(routes, certificate) {
  const requests = [];
  const options = { ...pem(certificate), requestCert: true, rejectUnauthorized: false };
  const server = createSecureServer(options, answerLines(routes, requests, "51 No such page\r\n"));
  const { port, stop } = await listen(server);
  const present = (other) => server.setSecureContext(pem(other));
  return { port, stop, routes, requests, present, url: (path) => `gemini://127.0.0.1:${port}${path}` };
}

/** Molly Brown listens on every address, so it runs in a network of its own, and is reached through a socket file. */
export async function startMolly(files) {
  const directory = publish(Object.fromEntries(Object.entries(files).map(([name, text]) => [`root/${name}`, text])));
  const [root, path, config] = ["root", "socket", "molly.conf"].map((name) => join(directory, name));
  const { port, stop } = await listen(relayTo(path));
  const { key, cert } = makeCertificates(directory);
  const log = join(directory, "log");
  const settings = {
    Hostname: "localhost",
    Port: port,
    CertPath: cert,
    KeyPath: key,
    DocBase: root,
    AccessLog: log,
    ErrorLog: log,
  };
  const lines = Object.entries({ ...settings, CGIPaths: [join(root, "cgi-bin")] }).map(
    ([name, value]) => `${name} = ${JSON.stringify(value)}`,
  );
  writeFileSync(config, `${lines.join("\n")}\n`);
  const inside = [
    "sh",
    "-c",
    'ip link set lo up && exec "$@"',
    "sh",
    process.execPath,
    SELF,
    config,
    String(port),
    path,
  ];
  const child = spawn("unshare", ["--net", ...inside], { stdio: ["pipe", "pipe", "inherit"] });
  const exited = once(child, "exit");
  await Promise.race([
    once(child.stdout, "data"),
    exited.then(() => Promise.reject(new Error("Molly Brown did not start"))),
  ]);
  return {
    root,
    url: (page) => `gemini://localhost:${port}${page}`,
    async stop() {
      child.stdin.end();
      await Promise.all([exited, stop()]);
      rmSync(directory, { recursive: true });
    },
  };
}

// Inside that network. It ends when the tests do.
if (process.argv[1] === SELF) {
  const [config, port, path] = process.argv.slice(2);
  const molly = spawn(MOLLY, ["-c", config], { stdio: "ignore" }).on("exit", () => process.exit());
  process.stdin.on("end", () => molly.kill()).resume();
  await listening(Number(port));
  relayTo(Number(port), "127.0.0.1").listen(path, () => console.log("ready"));
}
