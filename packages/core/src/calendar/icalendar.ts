/** A content line of iCalendar (RFC 5545 §3.1). */
export interface Property {
  readonly name: string;
  readonly parameters: Readonly<Record<string, string | undefined>>;
  readonly value: string;
  /** Unfolded, for copying into an answer. */
  readonly line: string;
}

export interface Component {
  readonly name: string;
  readonly properties: Property[];
  readonly children: Component[];
}

const CONTENT_LINE = /^([\w-]+)((?:;[\w-]+=(?:"[^"]*"|[^";:])*)*):(.*)$/;
const MAX_OCTETS = 75;

/** The components at the top of a file. Lines that make no sense are passed over. */
export function parseCalendar(text: string): Component[] {
  const open: Component[] = [{ name: "", properties: [], children: [] }];
  for (const line of text.replace(/(?:\r\n?|\n)[ \t]/g, "").split(/[\r\n]+/)) {
    const [, written, given, value] = CONTENT_LINE.exec(line) ?? [];
    const name = written?.toUpperCase();
    const current = open[open.length - 1];
    if (name === "BEGIN") {
      open.push({ name: value.trim().toUpperCase(), properties: [], children: [] });
      current.children.push(open[open.length - 1]);
    } else if (name === "END") open.length = Math.max(1, open.length - 1);
    else if (name) {
      const pairs = Array.from(given.matchAll(/;([\w-]+)=((?:"[^"]*"|[^";])*)/g), ([, key, each]) => [
        key.toUpperCase(),
        each.replaceAll('"', ""),
      ]);
      current.properties.push({ name, parameters: Object.fromEntries(pairs), value, line });
    }
  }
  return open[0].children;
}

export function property(component: Component, name: string): Property | undefined {
  return component.properties.find((each) => each.name === name);
}

/** The value of a property of type TEXT. */
export function textOf(component: Component, name: string): string {
  return (property(component, name)?.value ?? "").replace(/\\(.)/g, (_, char) => (/n/i.test(char) ? "\n" : char));
}

/** A recurrence rule's parts, by name. */
export function ruleOf(component: Component): Record<string, string | undefined> {
  const parts = (property(component, "RRULE")?.value ?? "").toUpperCase().split(";");
  return Object.fromEntries(parts.map((part) => part.split("=")));
}

export function writeCalendar(lines: readonly string[]): string {
  return lines.map((line) => `${fold(line)}\r\n`).join("");
}

function fold(line: string): string {
  const rows = [""];
  for (const char of line) {
    if (Buffer.byteLength(rows[rows.length - 1] + char) > MAX_OCTETS) rows.push(" ");
    rows[rows.length - 1] += char;
  }
  return rows.join("\r\n");
}
