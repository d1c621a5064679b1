import { advanced, attempt, type Conversion, fromWildmat, inGroups, joined, matching } from "./conversion.ts";

/** tin's defaults for what the two keywords are worth. */
const [HOT, KILL] = [100, -100];

export function looksLikeTin(text: string): boolean {
  return /^[ \t]*(?:group|scope)=/im.test(text) && /^[ \t]*(?:score|type)=/im.test(text);
}

/** Patterns are taken as wildmats, which is tin's default. Each of a rule's lines that matches gives its score. */
export function convertTin(text: string): Conversion {
  const { lists, problems }: Conversion = { lists: [], problems: [] };
  const rules: { key: string; value: string; line: number }[][] = [];
  for (const [i, line] of text.split("\n").entries()) {
    const [, key, value] = /^\s*(\w+)=(.*?)\s*$/.exec(line) ?? [];
    if (/^(?:group|scope)$/i.test(key)) rules.push([]);
    if (key && !/^comment$/i.test(key)) rules.at(-1)?.push({ key: key.toLowerCase(), value, line: i + 1 });
    else if (!key && !/^\s*(?:#|$)/.test(line))
      problems.push({ line: i + 1, message: "skipped: it is not like `key=value`" });
  }

  for (const [group, ...fields] of rules) {
    const given = (name: string) => fields.find(({ key }) => key === name)?.value;
    const stated = given("score")?.toLowerCase() ?? (given("type") === "1" ? "hot" : "kill");
    const score = stated === "hot" ? HOT : stated === "kill" ? KILL : Number(stated);
    const expires = Number.parseInt(given("time") ?? "", 10) * 1000;
    for (const { key, value, line } of fields.filter((field) => !/^(?:case|score|type|time)$/.test(field.key))) {
      attempt(problems, line, () => {
        if (!Number.isInteger(score)) throw new SyntaxError(`"${stated}" is no score`);
        const conditions = [scopeOf(group.value), conditionOf(key, value, given("case") === "0")];
        lists.push(advanced(conditions, score, { expires: expires ? new Date(expires) : undefined }));
      });
    }
  }
  return { lists, problems };
}

/** In `comp.*,!*sources*`, the last pattern that matches decides. */
function scopeOf(list: string): string {
  const patterns = list.split(",").map((each) => each.trim());
  const add = (before: string | undefined, pattern: string) => {
    if (pattern.startsWith("!")) return joined("&", [before ?? "(|)", `(! ${inGroups(pattern.slice(1))})`]);
    return before ? joined("|", [before, inGroups(pattern)]) : inGroups(pattern);
  };
  return patterns.slice(1).reduce(add, add(undefined, patterns[0]));
}

function conditionOf(key: string, value: string, caseSensitive: boolean): string {
  const on = (header: string, regexp = fromWildmat(value)) => matching(header, regexp, caseSensitive);
  const [, comparison, lines] = /^([<>]?)(\d+)$/.exec(value) ?? [];
  if (key === "from") return on("tin-from");
  if (key === "subj" || key === "path") return on(key === "subj" ? "subject" : key);
  if (key === "lines" && lines) return `("lines" ${lines} ${comparison || "="})`;
  if (key === "msgid_only") return on("message-id");
  if (key === "refs_only") return on("references");
  if (key === "msgid") return joined("|", [on("message-id"), on("references")]);
  if (key === "msgid_last")
    return joined("|", [on("message-id"), on("references", fromWildmat(value).replace(/\$?$/, "[^<]*$"))]);
  if (key !== "xref") throw new SyntaxError(`${key} cannot be tested`);
  const names = value.split(",").map((name) => fromWildmat(`x${name}x`).slice(2, -2).replaceAll(".*", "[^ ]*"));
  return on("xref", ` \\(${names.join("\\|")}\\):`);
}
