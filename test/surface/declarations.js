// Every declaration that a user of the published types can come to, as text.
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";

const DECLARED = /^(?:export )?(?:declare )?(?:abstract )?(?:class|interface|type|function|const) ([\w$]+)/;

function parse(path) {
  const text = readFileSync(path, "utf8")
    .replace(/^ *\/\*\*.*?\*\/\n/gms, "")
    .replace(/^ *#private;\n/gm, "");
  const file = { declared: new Map(), borrowed: new Map(), stars: [], exported: [] };
  const pathOf = (name) => (name.startsWith(".") ? join(dirname(path), name.replace(/\.js$/, ".d.ts")) : undefined);
  for (const statement of text.split(/^(?=\w)/m)) {
    const [, verb, names, from] = /^(import|export) (?:type )?(?:\{(.*?)\}|\*) from "(.*?)"/s.exec(statement) ?? [];
    const [, name] = DECLARED.exec(statement) ?? [];
    if (name)
      file.declared.set(name, (file.declared.get(name) ?? "") + statement.replace(/^(?:export )?(?:declare )?/, ""));
    if (name && statement.startsWith("export")) file.exported.push(name);
    if (verb && names === undefined) file.stars.push(pathOf(from));
    for (const [, original, local = original] of (names ?? "").matchAll(/(?:type )?([\w$]+)(?: as ([\w$]+))?/g)) {
      file.borrowed.set(local, [pathOf(from), original]);
      if (verb === "export") file.exported.push(local);
    }
  }
  return { ...file, pathOf };
}

/** The names that `entry` exports, and the declarations that they lead to. */
export function surfaceOf(entry) {
  const files = new Map();
  const read = (path) => files.get(path) ?? files.set(path, parse(path)).get(path);
  const exportsOf = (path) => [...read(path).exported, ...read(path).stars.flatMap(exportsOf)];
  const seen = new Set();
  const found = new Set();
  const follow = (path, name) => {
    if (!path || seen.size === seen.add(`${path} ${name}`).size) return;
    const { declared, borrowed, stars, pathOf } = read(path);
    const text = declared.get(name);
    if (borrowed.has(name)) follow(...borrowed.get(name));
    else if (!text) for (const star of stars) follow(star, name);
    if (!text) return;
    found.add(text.replace(/import\("[^"]*"\)\./g, ""));
    for (const [, from, word] of text.matchAll(/(?:import\("([^"]*)"\)\.)?(?<![\w"$])([A-Za-z_]\w*)\b(?!\??[:(])/g)) {
      follow(from ? pathOf(from) : path, word);
    }
  };
  const names = exportsOf(entry).sort();
  for (const name of names) follow(entry, name);
  return { names, declarations: [...found].sort((a, b) => (DECLARED.exec(a)[1] < DECLARED.exec(b)[1] ? -1 : 1)) };
}
