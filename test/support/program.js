// The built program, run as a user would run it.
import { execFile } from "node:child_process";
import { join } from "node:path";
import { spawn } from "@lydell/node-pty";
import { Unicode11Addon } from "@xterm/addon-unicode11";
import xterm from "@xterm/headless";
import { expect, onTestFinished, vi } from "vitest";
import { ROOT } from "./available.js";
import { home, write } from "./mail.js";

export const TOPI = join(ROOT, "bin/topi.js");

const KEYS = {
  ...{ SPC: " ", RET: "\r", TAB: "\t", DEL: "\x7f", "<up>": "\x1b[A", "<down>": "\x1b[B" },
  ...{ "<right>": "\x1b[C", "<left>": "\x1b[D", "<prior>": "\x1b[5~", "<next>": "\x1b[6~", "<end>": "\x1b[F" },
};

export function run(program, args, options = {}) {
  return new Promise((resolve) => {
    execFile(program, args, { cwd: home(), maxBuffer: 1 << 28, ...options }, (error, stdout, stderr) => {
      resolve({ status: error?.code ?? 0, stdout, stderr });
    }).stdin.end();
  });
}

export const topi = (...args) => run(process.execPath, [TOPI, ...args]);

/** The objects that a verb prints with --json. It must succeed. */
export async function json(...args) {
  const { status, stdout, stderr } = await topi(...args, "--json");
  expect(status, stderr).toBe(0);
  return stdout.split("\n").filter(Boolean).map(JSON.parse);
}

export function writeConfig(body, name = ".config/topi/config.ts") {
  return write(
    name,
    `import { defineConfig, maildir, mbox, nntp } from "topi";\nexport default defineConfig({\n${body}\n});\n`,
  );
}

/** Topi in a pseudo-terminal, with a terminal emulator as its screen. */
export class Session {
  /** All that the program wrote. */
  output = "";

  constructor(args = [], { columns = 100, rows = 30, env = {}, command = [process.execPath, TOPI] } = {}) {
    this.terminal = new xterm.Terminal({ cols: columns, rows, allowProposedApi: true });
    this.terminal.loadAddon(new Unicode11Addon());
    this.terminal.unicode.activeVersion = "11";
    const options = { cols: columns, rows, cwd: home(), name: "xterm-256color", env: { ...process.env, ...env } };
    this.pty = spawn(command[0], [...command.slice(1), ...args], options);
    this.pty.onData((data) => {
      this.output += data;
      this.terminal.write(data);
    });
    let running = true;
    this.exited = new Promise((resolve) => {
      this.pty.onExit((end) => {
        running = false;
        this.terminal.write("", () => resolve(end));
      });
    });
    onTestFinished(async () => {
      if (running) this.pty.kill("SIGKILL");
      await this.exited;
    });
  }

  get lines() {
    const { active } = this.terminal.buffer;
    return Array.from({ length: this.terminal.rows }, (_, row) =>
      active
        .getLine(active.baseY + row)
        .translateToString(true)
        .trimEnd(),
    );
  }

  get screen() {
    return this.lines.join("\n");
  }

  /** The line that the cursor is on. */
  get current() {
    return this.lines[this.terminal.buffer.active.cursorY];
  }

  /** The first cell of some text on the screen. The text before it in its row must be narrow. */
  cell(text) {
    const row = this.lines.findIndex((line) => line.includes(text));
    return this.terminal.buffer.active.getLine(row).getCell(this.lines[row].indexOf(text));
  }

  /** Keys in Emacs's spelling, such as "C-x o". */
  press(keys) {
    for (const key of keys.split(" ")) {
      const [, control, meta, base] = /^(C-)?(M-)?(.+)$/.exec(key);
      const char = KEYS[base] ?? base;
      this.type((meta ? "\x1b" : "") + (control ? String.fromCharCode(char.charCodeAt(0) & 31) : char));
    }
    return this;
  }

  type(text) {
    this.pty.write(text);
    return this;
  }

  resize(columns, rows) {
    this.terminal.resize(columns, rows);
    this.pty.resize(columns, rows);
    return this;
  }

  until(check) {
    return vi.waitFor(check, { timeout: 20_000, interval: 15 });
  }

  /** Waits until the screen matches all of them. */
  sees(...patterns) {
    return this.until(() => {
      for (const pattern of patterns) expect(this.screen.replace(/\n{3,}/, "\n\n")).toMatch(pattern);
    });
  }

  async quit() {
    this.press("C-x C-c");
    expect((await this.exited).exitCode).toBe(0);
  }
}
