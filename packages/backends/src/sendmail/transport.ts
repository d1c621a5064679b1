import { once } from "node:events";
import { asBuffer, expandPath, startFault, TopiError, type Transport } from "@topi/core";

/** In sysexits.h. */
const EX_TEMPFAIL = 75;

/** A program that takes sendmail's arguments, such as msmtp. No shell is run. */
export function sendmail([program, ...args]: readonly string[]): Transport {
  return {
    address: `sendmail:${[program, ...args].join(" ")}`,
    async send(message, { from, to }, { signal, commit }) {
      const { spawn } = await import("node:child_process");
      const path = program.startsWith("~/") ? expandPath(program) : program;
      const child = spawn(path, [...args, "-i", "-f", from, "--", ...to], {
        stdio: ["pipe", "ignore", "pipe"],
        signal,
      });
      await once(child, "spawn").catch((error) => {
        signal.throwIfAborted();
        throw new TopiError("config", `Cannot run ${program}: ${startFault(error)}`);
      });
      let said = "";
      child.stderr.on("data", (chunk) => {
        said = (said + chunk).slice(-2000);
      });
      commit();
      // If it ends without reading, its status says why.
      child.stdin.on("error", () => {}).end(asBuffer(message).toString("latin1").replaceAll("\r\n", "\n"), "latin1");
      const [status, killer] = await once(child, "close");
      if (killer) throw new TopiError("network", `${program} was killed by ${killer}`);
      const reason = `${program} refused the message: ${said.trim().replaceAll("\n", "; ") || `exit status ${status}`}`;
      return status === 0 ? [] : [{ reason, temporary: status === EX_TEMPFAIL }];
    },
  };
}
