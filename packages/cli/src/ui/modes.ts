import { ConfigError, isKind, type Path, resolveSettings, TREATMENTS } from "@topi/core";
import type { Config } from "../config/config.ts";
import type { Extension } from "../config/extension.ts";
import { SETTINGS } from "../config/settings.ts";
import { globalMode } from "../editor/global-mode.ts";
import { helpMode } from "../editor/help.ts";
import { Keymaps } from "../editor/keymaps.ts";
import { minibufferMode } from "../editor/minibuffer.ts";
import type { Call, Mode } from "../editor/mode.ts";
import { AGENT_MODES } from "../modes/agent/modes.ts";
import { articleMode, mimeButtonMode } from "../modes/article/mode.ts";
import { browseMode } from "../modes/browse/mode.ts";
import { formMode } from "../modes/edit-text.ts";
import { FORMATTERS } from "../modes/formats.ts";
import { groupMode } from "../modes/group/mode.ts";
import { topicMode } from "../modes/group/topics.ts";
import { MAIL_MODES } from "../modes/mail/modes.ts";
import { WRITING_MODES } from "../modes/message/modes.ts";
import { SEARCH_MODES } from "../modes/search/modes.ts";
import { serverMode } from "../modes/server/mode.ts";
import type { Session } from "../modes/session.ts";
import { summaryMode } from "../modes/summary/mode.ts";
import { pickMode } from "../modes/summary/pick.ts";
import { sorting } from "../modes/summary/threading.ts";
import { toggling } from "../modes/summary/washing.ts";
import { WEB_MODES } from "../modes/web/index.ts";
import { appModes } from "./app-mode.ts";
import { type Extensions, extensionsOf } from "./extensions.ts";

const MODES: Mode[] = [
  groupMode,
  topicMode,
  browseMode,
  serverMode,
  summaryMode,
  pickMode,
  articleMode,
  mimeButtonMode,
  formMode,
  helpMode,
  minibufferMode,
  globalMode,
  ...WRITING_MODES,
  ...MAIL_MODES,
  ...AGENT_MODES,
  ...WEB_MODES,
  ...SEARCH_MODES,
];

/** What commands need of a running Topi. Without one, keymaps can be listed and checked, and no more. */
export interface Running {
  readonly session: Session;
  readonly extensions: Extensions;
}

/** Throws a ConfigError for a binding, advice, treatment or line format that makes no sense. */
export function checkConfig(config: Config): void {
  const all = extensionsOf(config);
  if (all.some(({ keys, commands, advice }) => keys ?? commands ?? advice)) keymapsFor(config);
  checkSettings(config, all);
}

export function keymapsFor(config: Config, running?: Running): Keymaps {
  const live = () => running ?? notRunning();
  const all = extensionsOf(config);
  const active = running?.extensions.active ?? all;
  const builtIn = [...MODES, ...appModes((call) => ({ session: live().session, ui: live().extensions.ui(call) }))];
  const keymaps = new Keymaps([...builtIn, ...active.flatMap((extension) => modesOf(extension, builtIn, live))]);
  const own = all[all.length - 1];
  // The config's keys are no code, and stay when its code is switched off.
  for (const extension of active.some(({ name }) => name === own.name)
    ? active
    : [...active, { name: own.name, keys: own.keys }]) {
    const path: Path =
      extension.name === own.name ? [] : ["extensions", all.findIndex(({ name }) => name === extension.name)];
    const onFault = (error: unknown) => {
      // In a running Topi, the command is that of an extension which has been switched off.
      if (!running) throw error;
    };
    for (const [name, { mode = "global", keys = [] }] of Object.entries(extension.commands ?? {})) {
      keymaps.bind(
        { [mode]: Object.fromEntries(keys.map((key) => [key, name])) },
        [...path, "commands", name],
        onFault,
      );
    }
    keymaps.bind(extension.keys ?? {}, [...path, "keys"], onFault);
    const unknown = Object.keys(extension.advice ?? {}).find((name) => !keymaps.find(name));
    if (unknown) onFault(new ConfigError([...path, "advice", unknown], "is no command"));
  }
  return keymaps;
}

function modesOf(extension: Extension, builtIn: readonly Mode[], live: () => Running): Mode[] {
  const commands = Object.entries(extension.commands ?? {}).map(([name, { doc, mode = "global", run }]) => ({
    name: mode,
    parent: builtIn.some((each) => each.name === mode) ? undefined : "list",
    commands: {
      [name]: { doc, run: (call: Call) => live().extensions.call(extension, () => run(live().extensions.ui(call))) },
    },
  }));
  const sorts = Object.entries(extension.sorts ?? {}).map(([name, compare]) => ({
    name: "summary",
    commands: {
      [`summary-sort-by-${name}`]: sorting([], name, (a, b) => live().extensions.guard(extension, compare)(a, b) ?? 0),
    },
  }));
  const treatments = Object.keys(extension.treatments ?? {}).map((name) => ({
    name: "summary",
    commands: { [`article-treat-${name}`]: toggling([], `${name}, of ${extension.name}`, [name]) },
  }));
  return [...commands, ...sorts, ...treatments];
}

function checkSettings({ settings, parameters = [] }: Config, extensions: readonly Extension[]): void {
  const merged = (kind: "group" | "topic" | "summary") =>
    Object.assign({}, ...extensions.map(({ formats }) => formats?.[kind]));
  const formats = { group: merged("group"), topic: merged("topic"), summary: merged("summary") };
  const places = [
    { given: settings, path: ["settings"] },
    ...parameters.map((given, i) => ({ given, path: ["parameters", i] })),
  ];
  for (const { given, path } of places) {
    const resolved = resolveSettings(SETTINGS, given, path);
    const unknown = Object.keys(resolved.treat).find(
      (name) => !(name in TREATMENTS) && !extensions.some(({ treatments }) => treatments?.[name]),
    );
    if (unknown) throw new ConfigError([...path, "treat", unknown], "is no treatment");
    for (const [name, compile] of Object.entries(FORMATTERS)) {
      try {
        compile(resolved, formats);
      } catch (error) {
        throw isKind(error, "config")
          ? new ConfigError([...path, name], error.message.replace(/^The format /, ""))
          : error;
      }
    }
  }
}

function notRunning(): never {
  throw new Error("Commands need a running reader");
}
