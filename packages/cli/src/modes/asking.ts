import { type Group, LEVELS, type Reader, type Server, TopiError, typedPattern } from "@topi/core";
import type { Editor } from "../editor/editor.ts";

export function numberIn(text: string): number {
  if (!/^\s*[-+]?\d{1,15}\s*$/.test(text)) throw new TopiError("usage", `"${text}" is no whole number`);
  return Number(text);
}

export async function readNumber(editor: Editor, prompt: string, prefix?: number): Promise<number> {
  return prefix ?? numberIn(await editor.read({ prompt }));
}

export async function readText(editor: Editor, prompt: string, initial?: string): Promise<string> {
  const question = { prompt, initial, history: prompt };
  return (await editor.read(question)).trim();
}

export async function readPattern(editor: Editor, prompt: string): Promise<RegExp> {
  const question = { prompt: `${prompt} (regexp): `, history: "regexp" };
  return typedPattern(await editor.read(question));
}

/** A name that is not known is looked for on the servers. */
export async function readGroup(editor: Editor, reader: Reader, prompt: string, signal: AbortSignal): Promise<Group> {
  const candidates = reader
    .groups({ level: LEVELS.killed })
    .map((group) => ({ text: group.name, note: group.description }));
  const question = { prompt, candidates, free: true, history: "group" };
  return reader.group(await editor.read(question), { signal });
}

/** By its name, a URL or a path. */
export async function readServer(editor: Editor, reader: Reader, prompt: string): Promise<Server> {
  const candidates = reader.servers.map(({ name, address }) => ({ text: name, note: address }));
  return reader.locate(await editor.read({ prompt, candidates, free: true })).server;
}

/** Reads a key, and gives the function that runs its command. */
export async function readCommandKey(editor: Editor, prompt: string): Promise<() => Promise<unknown>> {
  const reading = await editor.readKeys(prompt);
  const { command, keys } = reading;
  if (command === "keyboard-quit") throw new DOMException("Quit", "AbortError");
  if (!command) throw new TopiError("usage", `${keys} is undefined`);
  return async () => editor.run(command, reading);
}
