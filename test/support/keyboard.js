// The reader inside the test's own process, worked by its keys.
import { Emitter, lineText } from "@topi/core";
import { expect, onTestFinished, TestRunner, vi } from "vitest";
import { ConfigFile } from "../../packages/cli/src/config/config-file.ts";
import { runOn } from "../../packages/cli/src/ui/run.ts";
import { home } from "./mail.js";

/** Starts Topi with a config given as an object, or else with the config file of the test's home. */
export async function start(config, { source, columns = 100, rows = 30, options = {} } = {}) {
  const file = new ConfigFile(undefined, home(".cache/topi"));
  if (config) {
    file.load = async (check) => {
      check?.(config);
      return config;
    };
  }
  const ignore = () => {};
  const display = {
    ...{ width: columns, height: rows, input: new Emitter(), damaged: new Emitter() },
    ...{ open: ignore, close: ignore, draw: ignore, repaint: vi.fn(), suspend: vi.fn(), configure: vi.fn() },
    lend: (work) => work(),
  };
  let running;
  const editor = await new Promise((resolve, reject) => {
    running = runOn(display, file, options, source, resolve);
    running.catch(reject);
  });
  onTestFinished(() => {
    editor.quit();
    return running;
  });
  // For the reporter, which sees to it that no command goes untested.
  const { meta } = TestRunner.getCurrentTest();
  const run = editor.run.bind(editor);
  editor.run = (name, given) => {
    meta.commands = [...new Set([...(meta.commands ?? []), name])];
    return run(name, given);
  };
  const keyboard = new Keyboard(editor, running);
  await keyboard.settle();
  return keyboard;
}

class Keyboard {
  constructor(editor, ended) {
    Object.assign(this, { editor, ended, reader: editor.home.session.reader });
  }

  /** Keys in Emacs's spelling, and text in quotes: `/ a 'grace' RET`. Resolves when their commands are done. */
  async press(keys) {
    for (const [word, text] of keys.matchAll(/'(.*?)'(?= |$)|\S+/g)) {
      for (const key of text === undefined ? [word] : [...text]) {
        this.editor.display.input.emit({ key: key === " " ? "SPC" : key });
      }
      await this.settle();
    }
    return this;
  }

  async settle() {
    do await new Promise(setImmediate);
    while (!this.editor.isIdle || this.reader.servers.some((server) => server.checking));
  }

  get buffer() {
    return this.editor.windows.selected;
  }

  get lines() {
    return this.editor.layOut().rows.map(({ line }) => lineText(line).trimEnd());
  }

  get screen() {
    return this.lines.join("\n");
  }

  /** The bottom line. */
  get echo() {
    return this.lines.at(-1);
  }

  /** Waits until the screen matches all of them. */
  sees(...patterns) {
    return vi.waitFor(
      () => {
        for (const pattern of patterns) expect(this.screen).toMatch(pattern);
      },
      { timeout: Number(process.env.TOPI_PATIENCE ?? 10_000), interval: 10 },
    );
  }
}
