import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";

const GOPHERNICUS = "/usr/sbin/gophernicus";
const NOBODY = 65534;

export const hasGophernicus = existsSync(GOPHERNICUS) || process.env.TOPI_REQUIRE_SERVERS !== undefined;

/** Listens on loopback. `stop` also ends the connections that are open. */
export async function listen(server) {
  const sockets = new Set();
  server.on("connection", (socket) => sockets.add(socket.on("error", () => {})));
  await once(server.listen(0, "127.0.0.1"), "listening");
  const stop = () => {
    for (const socket of sockets) socket.destroy();
    return new Promise((resolve) => server.close(resolve));
  };
  return { port: server.address().port, stop };
}

/** A directory that anybody can read. Files in cgi-bin can be run. */
export function publish(files, root = mkdtempSync(join(tmpdir(), "topi-site-"))) {
  chmodSync(root, 0o755);
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), content, { mode: name.includes("cgi-bin/") ? 0o755 : 0o644 });
  }
  return root;
}

/** Answers one line, as gopher and finger do. A route is the reply, or a function that is given the socket. */
export function answerLines(routes, requests, fallback) {
  return (socket) => {
    socket.on("error", () => {});
    socket.once("data", (data) => {
      const line = data.toString().replace(/\r\n$/, "");
      requests.push(line);
      const route = routes[line.replace(/^gemini:\/\/[^/]*/, "")] ?? fallback;
      if (typeof route === "function") route(socket);
      else socket.end(route);
    });
  };
}

export async function startScriptedGopher(routes) {
  const requests = [];
  const { port, stop } = await listen(createServer(answerLines(routes, requests, "3No such item\t\tnone\t1\r\n")));
  return { port, stop, routes, requests, url: (path) => `gopher://127.0.0.1:${port}${path}` };
}

/** Gophernicus, run for each connection as inetd would run it. */
export async function startGophernicus(files) {
  const root = publish(files);
  const user = process.getuid() === 0 ? { uid: NOBODY, gid: NOBODY } : {};
  const server = createServer({ pauseOnConnect: true }, (socket) => {
    const args = ["-h", "127.0.0.1", "-p", String(port), "-r", root, "-nv", "-ns", "-nm", "-nu", "-np"];
    const options = { ...user, stdio: [socket, socket, "ignore"], env: { PATH: "/usr/bin:/bin" } };
    spawn(GOPHERNICUS, args, options).on("spawn", () => socket.destroy());
  });
  const { port, stop } = await listen(server);
  return {
    root,
    url: (path) => `gopher://127.0.0.1:${port}${path}`,
    stop: () => stop().then(() => rmSync(root, { recursive: true })),
  };
}
