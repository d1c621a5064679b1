import { COMMON_FLAGS } from "./arguments.ts";
import type { Flag, Verb } from "./verb.ts";

export const SOURCES = [
  "A SOURCE is a group's name (news:comp.lang.c), the path of a mailbox or a feed,",
  "or a URL: nntp[s]:// or imap[s]://[user@]host[:port]/group, a feed's http[s]://,",
  "a gemlog's gemini:// or a phlog's gopher://.",
];

/** The text of `--help`, for one verb or for all. */
export function usage(verbs: Readonly<Record<string, Verb>>, name?: string): string[] {
  const synopsis = (verb: string) => [verb, ...verbs[verb].operands].join(" ");
  if (name) {
    const { doc, flags, operands } = verbs[name];
    const sources = operands.some((operand) => operand.includes("SOURCE")) ? ["", ...SOURCES] : [];
    return [
      `Usage: topi ${synopsis(name)} [OPTIONS]`,
      "",
      doc,
      "",
      ...flagTable({ ...flags, ...COMMON_FLAGS }),
      ...sources,
    ];
  }
  return [
    "Topi reads news, mail, feeds and web sites as groups, with threads, marks and scores.",
    "",
    "Usage: topi [SOURCE]    the reader, at the group list or in that group",
    "       topi help        the tutorial",
    "       topi mailto:…    the reader, with that message begun",
    "       topi VERB …      for scripts; each has its own --help",
    "",
    ...table(Object.keys(verbs).map((verb) => [synopsis(verb), verbs[verb].doc])),
    "",
    ...flagTable(COMMON_FLAGS),
    "",
    ...SOURCES,
  ];
}

function flagTable(flags: Readonly<Record<string, Flag>>): string[] {
  return table(Object.entries(flags).map(([name, { value, doc }]) => [`--${name}${value ? ` ${value}` : ""}`, doc]));
}

function table(rows: string[][]): string[] {
  const width = Math.max(...rows.map(([left]) => left.length));
  return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}`);
}
