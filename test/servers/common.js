import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

export const ACCOUNT = { user: "alice", password: "secret" };

/** Below the range for outgoing connections, so that no client takes it while its server restarts. */
export async function freePort() {
  for (;;) {
    const probe = createServer().listen(10_000 + Math.floor(Math.random() * 22_000), "127.0.0.1");
    const isFree = await once(probe, "listening").then(
      () => true,
      () => false,
    );
    const port = probe.address()?.port;
    await new Promise((resolve) => probe.close(resolve));
    if (isFree) return port;
  }
}

export async function listening(port) {
  for (const deadline = Date.now() + 30_000; ; await sleep(30)) {
    const socket = connect(port, "127.0.0.1");
    const error = await once(socket, "connect").then(
      () => undefined,
      (fault) => fault,
    );
    socket.destroy();
    if (!error) return;
    if (Date.now() > deadline) throw error;
  }
}

/** An authority, and a certificate from it for localhost. */
export function makeCertificates(directory) {
  const [caKey, ca, key, cert] = ["ca.key", "ca.pem", "key.pem", "cert.pem"].map((name) => join(directory, name));
  const request = "req -x509 -config /dev/null -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 30".split(" ");
  const make = (...args) => execFileSync("openssl", [...request, ...args], { stdio: "ignore" });
  make("-subj", "/CN=Test CA", "-keyout", caKey, "-out", ca, "-addext", "basicConstraints=critical,CA:TRUE");
  const names = "subjectAltName=DNS:localhost,IP:127.0.0.1";
  make("-subj", "/CN=localhost", "-keyout", key, "-out", cert, "-CA", ca, "-CAkey", caKey, "-addext", names);
  return { ca, key, cert };
}
