import { existsSync } from "node:fs";
import { expandPath, readTextFile } from "@topi/core";
import { runShell } from "./run.ts";

/** A program for one type of file (RFC 1524). Its shell text finds the file in `$TOPI_FILE`. */
export interface Viewer {
  readonly command: string;
  /** It takes the terminal, prints text to be shown, or has a window of its own. */
  readonly kind: "terminal" | "text" | "window";
}

const PATH = "~/.mailcap:/etc/mailcap:/usr/etc/mailcap:/usr/local/etc/mailcap";

/** The first entry that fits and passes its test, or else the desktop's own opener. */
export async function findViewer(type: string, env: Record<string, string>): Promise<Viewer | undefined> {
  for (const [pattern, view = "", ...flags] of entries()) {
    const wanted = pattern.toLowerCase().replace(/^[^/]*$/, "$&/*");
    if (!view || !(wanted === type || wanted === "*/*" || wanted === type.replace(/\/.*/, "/*"))) continue;
    const test = flags.find((flag) => /^test\s*=/i.test(flag))?.replace(/^test\s*=\s*/i, "");
    if (test && (await runShell(withVariables(test), { env })).status !== 0) continue;
    const has = (name: string) => flags.some((flag) => flag.toLowerCase() === name);
    const command = view.includes("%s") ? withVariables(view) : `{ ${withVariables(view)}\n} < "$TOPI_FILE"`;
    return { command, kind: has("copiousoutput") ? "text" : has("needsterminal") ? "terminal" : "window" };
  }
  const opener =
    process.platform === "darwin"
      ? "open"
      : process.env.DISPLAY || process.env.WAYLAND_DISPLAY
        ? "xdg-open"
        : undefined;
  return opener ? { command: `${opener} "$TOPI_FILE"`, kind: "window" } : undefined;
}

function entries(): string[][] {
  const files = (process.env.MAILCAPS ?? PATH)
    .split(":")
    .map((path) => expandPath(path))
    .filter((path) => existsSync(path));
  const lines = files.flatMap((path) => readTextFile(path).replaceAll("\\\n", "").split("\n"));
  return lines
    .filter((line) => /^\s*[^#\s]/.test(line))
    .map((line) => line.split(/(?<!\\);/).map((field) => field.trim().replaceAll("\\;", ";")));
}

/** What a sender chose reaches the shell as the value of a variable, and so never as syntax. */
function withVariables(command: string): string {
  let isQuoted = false;
  return command.replace(/\\%|%[st]|%\{[^}]*\}|'/g, (token) => {
    if (token === "'") isQuoted = !isQuoted;
    if (token === "'" || token === "\\%") return token.slice(-1);
    const variable = { "%s": '"$TOPI_FILE"', "%t": '"$TOPI_TYPE"' }[token] ?? "";
    return isQuoted ? `'${variable}'` : variable;
  });
}
