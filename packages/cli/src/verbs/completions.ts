import { TopiError } from "@topi/core";
import { COMMON_FLAGS } from "./arguments.ts";
import type { Flag, Verb, Verbs } from "./verb.ts";

/** Groups are listed without the network, a name a line, and reach the shell only as words to offer. */
const GROUPS = "topi completions groups 2>/dev/null";

const quoted = (text: string) => `'${text.replaceAll("'", "'\\''")}'`;
const flagNames = (flags: Readonly<Record<string, Flag>> = {}) =>
  Object.keys(flags)
    .map((name) => `--${name}`)
    .join(" ");

const SCRIPTS: Record<string, (verbs: Verbs) => string> = {
  bash: (verbs) => `_topi() {
  local word=\${COMP_LINE:0:COMP_POINT} words=${quoted(flagNames(COMMON_FLAGS))} name
  word=\${word##* }
  case \${COMP_WORDS[1]} in
${Object.entries(verbs)
  .map(([name, { flags }]) => `    ${name}) words+=${quoted(` ${flagNames(flags)}`)} ;;`)
  .join("\n")}
  esac
  [[ $word == -* ]] || words=
  [[ $word != -* && $COMP_CWORD == 1 ]] && words=${quoted(Object.keys(verbs).join(" "))}
  COMPREPLY=($(compgen -W "$words" -- "$word"))
  [[ $word == -* ]] && return
  # bash takes a colon to end a word.
  while IFS= read -r name; do
    [[ $name == "$word"* ]] && COMPREPLY+=("$(printf %q "\${name#"\${word%"\${word##*:}"}"}")")
  done < <(${GROUPS})
}
complete -o default -F _topi topi`,

  zsh(verbs) {
    const described = (entries: [string, { doc: string }][]) =>
      entries.map(([name, { doc }]) => quoted(`${name}:${doc}`)).join(" ");
    const flagsOf = (flags: Readonly<Record<string, Flag>> = {}) =>
      described(Object.entries(flags).map(([name, flag]) => [`--${name}`, flag]));
    return `#compdef topi
_topi() {
  local -a verbs=(${described(Object.entries(verbs))}) flags=(${flagsOf(COMMON_FLAGS)})
  case $words[2] in
${Object.entries(verbs)
  .map(([name, { flags }]) => `    ${name}) flags+=(${flagsOf(flags)}) ;;`)
  .join("\n")}
  esac
  if [[ $PREFIX == -* ]]; then _describe option flags; return; fi
  (( CURRENT == 2 )) && _describe verb verbs
  compadd -- \${(f)"$(${GROUPS})"}
  _files
}
if [[ $funcstack[1] == _topi ]]; then _topi "$@"; else compdef _topi topi; fi`;
  },

  fish(verbs) {
    const flagLines = (condition: string, flags: Readonly<Record<string, Flag>> = {}) =>
      Object.entries(flags).map(
        ([name, { value, doc }]) => `complete -c topi ${condition}-l ${name}${value ? " -r" : ""} -d ${quoted(doc)}`,
      );
    const own = Object.entries(verbs).flatMap(([name, { doc, flags }]) => [
      `complete -c topi -n __fish_use_subcommand -a ${name} -d ${quoted(doc)}`,
      ...flagLines(`-n '__fish_seen_subcommand_from ${name}' `, flags),
    ]);
    return [`complete -c topi -a '(${GROUPS})'`, ...flagLines("", COMMON_FLAGS), ...own].join("\n");
  },
};

export const completions: Verb = {
  operands: ["SHELL"],
  doc: "Print the completions for bash, zsh or fish.",

  async run({ operands: [shell], out, verbs, reader }) {
    if (shell === "groups") for (const { name } of (await reader()).groups()) await out.line(name);
    else if (Object.hasOwn(SCRIPTS, shell)) await out.bytes(`${SCRIPTS[shell](verbs)}\n`);
    else throw new TopiError("usage", `There are no completions for ${shell}`, { hint: "Say bash, zsh or fish." });
  },
};
