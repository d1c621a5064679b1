import { randomUUID } from "node:crypto";
import { readFile } from "node:fs/promises";
import { basename } from "node:path";
import { type Control, expandPath, type Form, fileError, isButton, TopiError } from "@topi/core";
import { typeOfName } from "../web/media-types.ts";
import type { Request } from "../web/protocol.ts";
import { isWebUrl, schemeOf } from "../web/url.ts";

interface Field {
  readonly name: string;
  /** For a file, its path. */
  readonly value: string;
  readonly isFile?: boolean;
}

type Encode = (text: string) => Buffer;

/** Enters text or a file's path, ticks a box, or chooses options by their labels or values. */
export function fill(control: Control, value: string | boolean | readonly string[]): void {
  const { kind, name, form, entry, options } = control;
  if (control.isDisabled || control.isReadOnly) throw new TopiError("usage", `${name || "That"} cannot be changed`);
  if (typeof value === "boolean") {
    const rivals = kind === "radio" && value ? (form?.controls ?? []) : [];
    for (const other of rivals)
      if (other.kind === kind && other.name === name) other.entry = { ...other.entry, checked: false };
    control.entry = { ...entry, checked: value };
  } else if (kind === "select") {
    const chosen = [value].flat().map((text) => {
      const option = options.find((each) => each.value === text) ?? options.find(({ label }) => label === text);
      if (!option) throw new TopiError("usage", `${name} has no option ${text}`);
      return option;
    });
    control.entry = { ...entry, chosen: options.filter((option) => chosen.includes(option)) };
  } else control.entry = { ...entry, value: String(value) };
}

export function reset({ controls }: Form): void {
  for (const control of controls) control.entry = control.initial;
}

/** The request that submits a control's form: by that button, or else by the form's first. */
export async function submission(control: Control, from: string, pageCharset?: string): Promise<Request> {
  if (!control.form) throw new TopiError("usage", "That is in no form, so only a script could send it");
  const { controls } = control.form;
  const button = isButton(control) ? control : controls.find(({ kind }) => kind === "submit" || kind === "image");
  const { action, method, isMultipart, charset = pageCharset } = { ...control.form, ...button?.overrides };
  if (!action) throw new TopiError("usage", "This form is sent by a script, and Topi runs none");
  const fields = controls.flatMap((each) => fieldsOf(each, button));
  const encode = await encoderFor(charset);
  const query = fields
    .map(({ name, value, isFile }) =>
      [name, isFile ? basename(value) : value].map((text) => escaped(encode(text))).join("="),
    )
    .join("&");
  if (schemeOf(action) === "mailto" && method === "POST")
    return { url: `${action}${action.includes("?") ? "&" : "?"}body=${encodeURIComponent(query)}`, from };
  if (method === "GET" || !isWebUrl(action)) {
    const isSecret = controls.some(({ kind }) => kind === "password");
    return { url: Object.assign(new URL(action), { search: query }).href, from, isSecret };
  }
  const plain = { type: "application/x-www-form-urlencoded", bytes: Buffer.from(query) };
  return { url: action, from, body: isMultipart ? await multipart(fields, encode) : plain };
}

function fieldsOf(control: Control, button: Control | undefined): Field[] {
  const { kind, name, entry } = control;
  if (control.isDisabled || (isButton(control) && control !== button)) return [];
  if (kind === "image") return ["x", "y"].map((axis) => ({ name: name ? `${name}.${axis}` : axis, value: "0" }));
  if (!name || ((kind === "checkbox" || kind === "radio") && !entry.checked)) return [];
  if (kind === "select") return entry.chosen.map(({ value }) => ({ name, value }));
  return [{ name, value: entry.value.replace(/\r\n?|\n/g, "\r\n"), isFile: kind === "file" }];
}

/** Into the page's charset. What that lacks goes as a character reference, as browsers send it. */
async function encoderFor(label = "utf-8"): Promise<Encode> {
  if (/^utf/i.test(label)) return (text) => Buffer.from(text);
  const { default: iconv } = await import("iconv-lite");
  const charset = /^(?:iso-8859-1|latin1|(?:us-)?ascii)$/i.test(label) ? "windows-1252" : label;
  if (!iconv.encodingExists(charset)) return (text) => Buffer.from(text);
  const spell = (char: string) =>
    iconv.decode(iconv.encode(char, charset), charset) === char ? char : `&#${char.codePointAt(0)};`;
  return (text) => iconv.encode(text.replace(/\P{ASCII}/gu, spell), charset);
}

function escaped(bytes: Buffer): string {
  const hex = (char: string) => `%${char.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0")}`;
  return bytes.toString("latin1").replace(/[^\w*.-]/g, (char) => (char === " " ? "+" : hex(char)));
}

/** RFC 7578. */
async function multipart(fields: readonly Field[], encode: Encode): Promise<Request["body"]> {
  const boundary = `topi-${randomUUID()}`;
  const quoted = (text: string) => `"${text.replace(/["\r\n]/g, encodeURIComponent)}"`;
  const chunks: Uint8Array[] = [];
  for (const { name, value, isFile } of fields) {
    const type = typeOfName(value) || "application/octet-stream";
    const more = isFile ? `; filename=${quoted(basename(value))}\r\nContent-Type: ${type}` : "";
    chunks.push(encode(`--${boundary}\r\nContent-Disposition: form-data; name=${quoted(name)}${more}\r\n\r\n`));
    chunks.push(isFile && value ? await readUpload(expandPath(value)) : encode(value), encode("\r\n"));
  }
  const bytes = Buffer.concat([...chunks, encode(`--${boundary}--\r\n`)]);
  return { type: `multipart/form-data; boundary=${boundary}`, bytes };
}

function readUpload(path: string): Promise<Buffer> {
  return readFile(path).catch((error) => {
    throw fileError(error, "read", path);
  });
}
