import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";

/** A path in the test's home. */
export const home = (...steps) => join(process.env.HOME, ...steps);

export function write(name, content) {
  mkdirSync(dirname(home(name)), { recursive: true });
  writeFileSync(home(name), content);
  return home(name);
}

/** A message whose Message-ID and subject are `id`. Other fields are added, or with null left out. */
export function message(id, { body = `Body of ${id}.\n`, ...fields } = {}) {
  const head = {
    From: "Ada <ada@example.org>",
    Subject: id,
    Date: "Mon, 06 Jan 2020 12:00:00 +0000",
    "Message-ID": `<${id}@example.org>`,
    ...fields,
  };
  const lines = Object.entries(head).flatMap(([name, value]) => (value === null ? [] : [`${name}: ${value}\n`]));
  return `${lines.join("")}\n${body}`;
}

export const reply = (id, parent, fields) => message(id, { References: `<${parent}@example.org>`, ...fields });

export const SEPARATOR = "From ada@example.org Mon Jan  6 12:00:00 2020\n";

/** Bodies go in as they are, unquoted. */
export const mboxOf = (...messages) => messages.map((text) => `${SEPARATOR}${text}\n`).join("");

/** `files` maps names such as `cur/1:2,S` to messages. */
export function writeMaildir(name, files = {}) {
  for (const directory of ["cur", "new", "tmp"]) mkdirSync(home(name, directory), { recursive: true });
  for (const [file, text] of Object.entries(files)) write(join(name, file), text);
  return home(name);
}
