import { format } from "node:util";
import { count, isAbort, type ReaderOptions, resolveSettings, TopiError } from "@topi/core";
import type { Config } from "../config/config.ts";
import type { ConfigFile } from "../config/config-file.ts";
import { complete, makeReader } from "../config/reader.ts";
import { SETTINGS } from "../config/settings.ts";
import { Editor } from "../editor/editor.ts";
import { Keymaps } from "../editor/keymaps.ts";
import { GroupBuffer } from "../modes/group/buffer.ts";
import { visit } from "../modes/group/entering.ts";
import { openMailto } from "../modes/message/modes.ts";
import { PostOffice } from "../modes/message/post-office.ts";
import { indexInBackground } from "../modes/search/modes.ts";
import { type Session, settingsOf } from "../modes/session.ts";
import { chooseTheme } from "../modes/themes.ts";
import { browserOnDemand } from "../modes/web/index.ts";
import { type Display, Terminal } from "../terminal/terminal.ts";
import { Extensions, extensionsOf } from "./extensions.ts";
import { LiveConfig } from "./live-config.ts";
import { keymapsFor } from "./modes.ts";

const isMailto = (source: string) => /^mailto:/i.test(source);

/** A SOURCE to enter, a `mailto:` URL, or what to do first. */
type Start = string | ((editor: Editor, signal: AbortSignal) => Promise<void>);

/** Runs the terminal UI until the user quits. It throws if `source` cannot be opened. */
export async function runUi(file: ConfigFile, options: Partial<ReaderOptions>, source?: Start): Promise<void> {
  if (!process.stdin.isTTY || !process.stdout.isTTY) {
    throw new TopiError("usage", "The reader needs a terminal", {
      hint: 'For scripts, "topi --help" lists the verbs.',
    });
  }
  await runOn(new Terminal(), file, options, source, (editor) => {
    // A config's own output would land in the middle of the screen.
    for (const method of ["log", "info", "warn", "error"] as const) {
      console[method] = (...values: unknown[]) => editor.message(format(...values));
    }
  });
}

/** A terminal, or what stands in for one. */
type Console = Display & Pick<Terminal, "open" | "close" | "configure">;

export async function runOn(
  terminal: Console,
  file: ConfigFile,
  options: Partial<ReaderOptions>,
  source?: Start,
  started?: (editor: Editor) => void,
): Promise<void> {
  const early: Error[] = [];
  let warn = (problem: Error): unknown => early.push(problem);
  const live = new LiveConfig(file);
  await live.start();

  /** The config, with the functions among its settings switched off if one throws. */
  const guarded = (): Config => {
    const guard = (value: unknown): unknown => {
      if (typeof value !== "function") return Array.isArray(value) ? value.map(guard) : value;
      return (...values: unknown[]) => extensions.guard(own, () => value(...values))();
    };
    const guardAll = <T extends object>(values: T) =>
      Object.fromEntries(Object.entries(values).map(([name, value]) => [name, guard(value)])) as T;
    return {
      ...live.config,
      settings: guardAll(live.config.settings ?? {}),
      parameters: live.config.parameters?.map(guardAll),
    };
  };
  const reader = makeReader(guarded(), file, {
    ...options,
    warn: (problem) => warn(problem),
    ask: (prompt, { secret }) => editor.read({ prompt, secret }).catch(() => undefined),
  });
  const browser = browserOnDemand(() => live.config.browser, {
    ...options,
    ask: (prompt, { secret }) => editor.read({ prompt, secret }),
  });
  const session: { -readonly [Name in keyof Session]: Session[Name] } = {
    reader,
    browser,
    settings: resolveSettings(SETTINGS),
    additions: { formats: {}, treatments: {} },
    configPath: file.path,
    reloadConfig: () => live.reload(),
    runHooks: (name, ...values) => extensions.runHooks(name, ...values),
  };
  const groups = new GroupBuffer(session);
  const editor: Editor = new Editor(terminal, new Keymaps([]), groups);
  const extensions: Extensions = new Extensions(editor, session, () => apply());
  let own = extensionsOf({})[0];
  warn = (problem) => editor.report(problem);

  let background: "dark" | "light" | undefined;
  const paint = () => {
    const faces = extensions.active.map((each) => each.faces);
    terminal.configure(
      Object.assign({}, chooseTheme(session.settings.theme, background), ...faces),
      session.settings.mouse,
    );
  };
  const apply = () => {
    editor.keymaps = keymapsFor(live.config, { session, extensions });
    editor.advice = extensions.advice;
    paint();
  };
  const load = () => {
    const all = extensionsOf(live.config);
    own = all[all.length - 1];
    extensions.load(all);
    session.settings = resolveSettings(SETTINGS, guarded().settings);
    session.additions = {
      treatments: extensions.gather(({ treatments }) => treatments),
      formats: {
        group: extensions.gather(({ formats }) => formats?.group),
        topic: extensions.gather(({ formats }) => formats?.topic),
        summary: extensions.gather(({ formats }) => formats?.summary),
      },
    };
    editor.showHints = session.settings.hints;
    apply();
  };
  terminal.input.on((input) => {
    if (!("background" in input)) return;
    background = input.background;
    paint();
  });
  live.reloaded.on(() => {
    editor.notice = live.problem;
    if (live.problem) return editor.redisplay();
    editor.message("Config loaded");
    load();
    extensions.start();
    editor.background(async (signal) => {
      reader.configure(complete(guarded(), file, warn));
      await reader.check({ signal });
    });
  });
  reader.changed.on(() => editor.redisplay());
  reader.scanned.on((found) => {
    editor.progress = `Found ${count(found, "article")}`;
  });
  reader.arrived.on(({ group, articles }) => {
    if (settingsOf(session, group).notify) editor.message(`${count(articles.size, "new article")} in ${group.name}`);
    session.runHooks("newArticles", group, articles);
  });
  editor.commanding.on(() => reader.history.begin());

  const office = new PostOffice(editor, reader);
  let failure: unknown;
  try {
    if (typeof source === "string" && !isMailto(source)) reader.locate(source);
    groups.isStarting = source !== undefined;
    editor.notice = live.problem;
    load();
    terminal.open();
    started?.(editor);
    early.forEach(warn);
    editor.drawNow();
    extensions.start();
    session.runHooks("start");
    editor.perform(async (signal) => {
      try {
        if (typeof source !== "string") await source?.(editor, signal);
        else await (isMailto(source) ? openMailto(editor, session, source) : visit(editor, groups, source, signal));
      } catch (error) {
        if (!isAbort(error)) failure = error;
        if (failure) return editor.quit();
      }
      groups.isStarting = false;
      editor.background((signal) => reader.check({ signal }));
      editor.background(() => indexInBackground(editor, reader));
      reader.watch();
      live.watch();
    });
    await editor.finished;
    session.runHooks("exit");
  } finally {
    extensions.stop();
    terminal.close();
    live.stop();
    await browser.close();
    await office.close().finally(() => reader.close());
  }
  if (failure) throw failure;
}
