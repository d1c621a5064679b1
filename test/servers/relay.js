import { once } from "node:events";
import { connect, createServer } from "node:net";

/** Stands between Topi and a real server on loopback, to watch what passes and to fail on demand. */
export class Relay {
  sent = "";
  received = 0;
  /** Once `received` would pass `at`, the rest is withheld: `{ at, how: "cut" | "stall" }`. It strikes once. */
  fault;
  /** Changes what the server says. */
  rewrite = (chunk) => chunk;
  #pairs = [];

  /** `latency` is the milliseconds that are added to each round trip. */
  static async to(port, latency = 0) {
    const relay = Object.assign(new Relay(), { latency });
    relay.server = createServer((near) => relay.#join(near, connect(port, "127.0.0.1")));
    await once(relay.server.listen(0, "127.0.0.1"), "listening");
    relay.port = relay.server.address().port;
    return relay;
  }

  /** The open connections stay open, but pass nothing more: what a NAT router does when it forgets them. */
  freeze() {
    for (const [near, far] of this.#pairs) {
      near.unpipe(far);
      far.removeAllListeners("data").removeAllListeners("end");
    }
  }

  stop() {
    for (const socket of this.#pairs.flat()) socket.destroy();
    this.server.close();
  }

  #join(near, far) {
    this.#pairs.push([near, far]);
    for (const socket of [near, far]) socket.setNoDelay().on("error", () => {});
    near.pipe(far);
    const later = (work) => (this.latency ? setTimeout(work, this.latency) : work());
    near.on("data", (chunk) => {
      this.sent += chunk;
    });
    far.on("end", () => later(() => near.end()));
    far.on("data", (whole) => {
      const chunk = this.rewrite(whole);
      const { at = Infinity, how } = this.fault ?? {};
      const part = chunk.subarray(0, at - this.received);
      this.received += part.length;
      later(() => near.write(part));
      if (part.length === chunk.length) return;
      this.fault = undefined;
      far.removeAllListeners("data").removeAllListeners("end").destroy();
      if (how === "cut") later(() => near.end());
    });
  }
}
