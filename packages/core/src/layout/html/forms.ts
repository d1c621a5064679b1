import { printable } from "../../text/printable.ts";
import { fit, widthOf } from "../../text/width.ts";

export interface Form {
  /** Undefined if it leads nowhere that can be gone to, such as a script. */
  readonly action: string | undefined;
  readonly method: "GET" | "POST";
  readonly isMultipart: boolean;
  /** Its accept-charset. */
  readonly charset?: string;
  readonly controls: Control[];
}

export type ControlKind =
  | "text"
  | "password"
  | "textarea"
  | "select"
  | "checkbox"
  | "radio"
  | "hidden"
  | "file"
  | "submit"
  | "image"
  | "reset"
  /** It does nothing without a script. */
  | "button";

export interface Option {
  readonly label: string;
  readonly value: string;
}

/** What the user can change. */
export interface Entry {
  /** For a file, its path, which no page can preset. */
  readonly value: string;
  readonly checked: boolean;
  readonly chosen: readonly Option[];
}

export interface Control {
  readonly kind: ControlKind;
  readonly form: Form | undefined;
  readonly name: string;
  /** What to call it in a prompt, or to show while it is empty. */
  readonly label: string;
  readonly size: number;
  readonly options: readonly Option[];
  readonly isMultiple: boolean;
  readonly isDisabled: boolean;
  readonly isReadOnly: boolean;
  /** What a button overrides of its form. */
  readonly overrides: Partial<Form>;
  readonly initial: Entry;
  entry: Entry;
}

const WIDEST = 60;

export function isButton({ kind }: Control): boolean {
  return kind === "submit" || kind === "image" || kind === "reset" || kind === "button";
}

/** A control as it now stands. Its spaces do not break. */
export function controlText(control: Control): string {
  const { kind, entry, label, size } = control;
  if (kind === "checkbox") return entry.checked ? "[x]" : "[\u00a0]";
  if (kind === "radio") return entry.checked ? "(x)" : "(\u00a0)";
  if (isButton(control)) return `[${printable(label)}]`;
  const value = kind === "password" ? "*".repeat(entry.value.length) : entry.value.replace(/\r?\n/g, "↵");
  const full = printable(kind === "select" ? entry.chosen.map((each) => each.label).join(", ") : value || label);
  const text = widthOf(full) > WIDEST ? fit(full, WIDEST) : full;
  const padding = kind === "select" ? " ▾" : "_".repeat(Math.max(0, Math.min(size, WIDEST) - widthOf(text)));
  return `[${text}${padding}]`.replaceAll(" ", "\u00a0");
}
