import { statSync } from "node:fs";
import { type Control, expandPath, TopiError } from "@topi/core";
import type { Editor } from "../../editor/editor.ts";
import { editText } from "../edit-text.ts";
import type { WebBuffer } from "./buffer.ts";
import type { WebCall } from "./mode.ts";
import { open } from "./opening.ts";

/** Does what RET does on a control of a form. */
export async function operate(call: WebCall, control: Control): Promise<void> {
  const { editor, buffer } = call;
  const { kind, form } = control;
  if (kind === "submit" || kind === "image") return submitWith(call, control);
  if (control.isReadOnly) throw new TopiError("usage", "That cannot be changed");
  if (kind === "textarea") {
    const page = buffer.shown;
    return editText(editor, control.label || control.name || "Text", control.entry.value, (text) => {
      page.fill(control, text);
      buffer.refresh();
    });
  }
  if (kind !== "reset") buffer.shown.fill(control, await entryFor(editor, control));
  else if (form) buffer.shown.reset(form);
  buffer.refresh();
  if (kind === "text" || kind === "password") editor.message("TAB goes on, and C-c C-c submits the form.");
}

export async function submit(call: WebCall): Promise<void> {
  const control = call.buffer.stop?.control ?? onlyForm(call.buffer);
  if (!control) throw new TopiError("usage", "Move to a field of the form first");
  await submitWith(call, control.kind === "reset" ? (control.form?.controls[0] ?? control) : control);
}

function onlyForm({ shown }: WebBuffer): Control | undefined {
  const inForms = shown.controls.filter(({ form }) => form);
  return inForms.every(({ form }) => form === inForms[0].form) ? inForms[0] : undefined;
}

async function submitWith({ editor, buffer, signal }: WebCall, control: Control): Promise<void> {
  const request = await buffer.shown.submission(control);
  const isExposed = request.from?.startsWith("https:") && request.url.startsWith("http:");
  if (isExposed && !(await editor.confirm(`Send the form unencrypted, to ${new URL(request.url).host}?`))) return;
  await open(editor, request, signal, buffer);
}

async function entryFor(editor: Editor, control: Control): Promise<string | boolean | string[]> {
  const { kind, entry, label, name } = control;
  const prompt = `${label || name || "Text"}: `;
  if (kind === "checkbox" || kind === "radio") return kind === "radio" || !entry.checked;
  if (kind === "select") return choose(editor, control, prompt);
  if (kind === "password") return editor.read({ prompt, secret: true });
  const text = await editor.read({ prompt: kind === "file" ? "File to send: " : prompt, initial: entry.value });
  if (kind === "file" && text && !statSync(expandPath(text), { throwIfNoEntry: false })?.isFile())
    throw new TopiError("not-found", `${text} is no file`);
  return text;
}

/** Where several may be chosen, choosing one again takes it out. */
async function choose(editor: Editor, { options, entry, isMultiple }: Control, prompt: string): Promise<string[]> {
  if (options.length === 0) throw new TopiError("not-found", "There is nothing to choose from");
  // Labels may repeat, or be empty.
  const isClear = new Set(options.map(({ label }) => label)).size === options.length;
  const candidates = options.map((option, i) => ({
    text: isClear && option.label ? option.label : `${option.label} (${i + 1})`,
    note: entry.chosen.includes(option) ? "chosen" : "",
  }));
  const text = await editor.read({ prompt, candidates });
  const option = options[candidates.findIndex((each) => each.text === text)];
  const chosen = isMultiple ? options.filter((each) => entry.chosen.includes(each) !== (each === option)) : [option];
  return chosen.map(({ value }) => value);
}
