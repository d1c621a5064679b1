import { manifest } from "../config/package.ts";
import { COMMON_FLAGS } from "./arguments.ts";
import { SOURCES } from "./usage.ts";
import type { Flag, Verb } from "./verb.ts";

const roff = (text: string) => `\\&${text.replaceAll("\\", "\\e").replaceAll("-", "\\-").replaceAll("…", "...")}`;
const item = (term: string, doc: string) => [".TP", ".B", roff(term), roff(doc)];
const flagItems = (flags: Readonly<Record<string, Flag>> = {}) =>
  Object.entries(flags).flatMap(([name, { value = "", doc }]) => item(`--${name} ${value}`.trim(), doc));

export const man: Verb = {
  operands: [],
  doc: 'Print the manual page, for "man -l -".',

  run({ out, verbs }) {
    const lines = [
      `.TH TOPI 1 "" "Topi ${manifest().version}"`,
      ...[".SH NAME", "topi \\- read news, mail, feeds and web sites as groups"],
      ...[".SH SYNOPSIS", roff("topi [SOURCE] [OPTIONS]"), ".br", roff("topi VERB … [OPTIONS]")],
      ".SH DESCRIPTION",
      roff(
        'With no verb it runs the reader, at the group list or in one group. "topi help" is the tutorial, and C-h i there shows the whole manual.',
      ),
      ...[".PP", ...SOURCES.map(roff), ".SH OPTIONS", ...flagItems(COMMON_FLAGS), ".SH VERBS"],
      ...Object.entries(verbs).flatMap(([name, { operands, doc, flags }]) => [
        ...item([name, ...operands].join(" "), doc),
        ".RS",
        ...flagItems(flags),
        ".RE",
      ]),
      ".SH FILES",
      ...item("~/.config/topi/", "config.ts, and score files in scores/. XDG_CONFIG_HOME moves it."),
      ...item("~/.local/share/topi/", "Subscriptions, marks and drafts: back this up. XDG_DATA_HOME moves it."),
      ...item("~/.cache/topi/", "Safe to delete. XDG_CACHE_HOME moves it."),
      ...[".SH EXIT STATUS", "0 is success, 1 failure and 2 bad usage."],
    ];
    return out.bytes(`${lines.join("\n")}\n`);
  },
};
