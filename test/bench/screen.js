// Times a program in a private 120x40 tmux, until its screen matches.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";

const CAP_MS = 300_000;
const CONFIG =
  "set -g status off\nset -g remain-on-exit on\nset -g escape-time 0\nset -g default-terminal screen-256color\n";

export const environment = (home) => ({
  HOME: home,
  PATH: process.env.PATH,
  LANG: "C.UTF-8",
  TZ: "UTC",
  USER: "bench",
  LOGNAME: "bench",
});
export const peakMb = (pid) =>
  Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1] ?? 0) / 1024;

const isAlive = (pid) => existsSync(`/proc/${pid}/exe`);

/** Time on a processor so far, over all threads. */
export function cpuMs(pid) {
  const threads = readdirSync(`/proc/${pid}/task`).map((id) =>
    readFileSync(`/proc/${pid}/task/${id}/schedstat`, "utf8"),
  );
  return threads.reduce((sum, text) => sum + Number.parseInt(text, 10), 0) / 1e6;
}

/**
 * A step is a regexp to wait for, a string of tmux key names, "start" to restart the clock, or a function of the
 * process id. tmux is spoken to in control mode, so that a look at the screen costs no fork.
 */
export async function timeToScreen(home, command, ...steps) {
  const directory = mkdtempSync(join(tmpdir(), "topi-tmux-"));
  writeFileSync(join(directory, "conf"), CONFIG);
  const gated = ["sh", "-c", 'read _; exec "$@"', "sh", ...command.map(String)];
  const args = [
    "-u",
    "-S",
    join(directory, "socket"),
    "-f",
    join(directory, "conf"),
    "-C",
    "new",
    "-f",
    "no-output",
    "-x120",
    "-y40",
  ];
  const tmux = spawn("tmux", [...args, ...gated], {
    env: environment(home),
    cwd: home,
    stdio: ["pipe", "pipe", "inherit"],
  });
  const lines = createInterface(tmux.stdout)[Symbol.asyncIterator]();
  const next = async () => (await lines.next()).value ?? Promise.reject(new Error("tmux went away"));
  const ask = async (line) => {
    if (line) tmux.stdin.write(`${line}\n`);
    while (!(await next()).startsWith("%begin"));
    let text = "";
    for (let row = await next(); !/^%(?:end|error) \d+ \d+/.test(row); row = await next()) text += `${row}\n`;
    return text;
  };

  await ask();
  await ask("refresh-client -C 120x40");
  const pid = Number(await ask('display -p "#{pane_pid}"'));
  let began = performance.now();
  try {
    await ask("send-keys Enter");
    for (const step of steps) {
      if (step === "start") began = performance.now();
      else if (typeof step === "string") await ask(`send-keys ${step}`);
      else if (typeof step === "function") await step(pid);
      else {
        for (let screen = ""; !step.test(screen); screen = await ask("capture-pane -p")) {
          const elapsed = performance.now() - began;
          if (elapsed > CAP_MS || /Pane is dead/.test(screen) || (elapsed > 2000 && !isAlive(pid)))
            throw new Error(`${command[0]} never showed ${step}:\n${screen}`);
          await sleep(Math.min(50, elapsed / 100));
        }
      }
    }
    return { ms: performance.now() - began, mb: peakMb(pid) };
  } finally {
    if ((await ask('display -p "#{pane_dead}"')).startsWith("0")) process.kill(pid, "SIGKILL");
    tmux.stdin.end("kill-server\n");
    await once(tmux, "exit");
    rmSync(directory, { recursive: true, force: true });
  }
}
