import { resolveLink } from "../links.ts";
import type { Control, ControlKind, Form } from "./forms.ts";
import { attribute, descendants, type Element, isElement, textOf } from "./tree.ts";

export const FORM_TAGS = ["form", "input", "select", "textarea", "button"];

const INPUTS: readonly ControlKind[] = [
  "password",
  "checkbox",
  "radio",
  "hidden",
  "file",
  "submit",
  "image",
  "reset",
  "button",
];
const CAPTIONS: Partial<Record<ControlKind, string>> = { submit: "Submit", image: "Submit", reset: "Reset" };
const USUAL_SIZE = 20;

/** The control of each of these elements, hidden ones too, since they are submitted. */
export function readForms(elements: readonly Element[], base?: string, location?: string): Map<Element, Control> {
  const forms = new Map<Element, Form>();
  for (const element of elements.filter(({ tagName }) => tagName === "form")) {
    const usual = { action: location, method: "GET", isMultipart: false } as const;
    const charset = attribute(element, "accept-charset")
      ?.trim()
      .split(/[\s,]+/)[0];
    forms.set(element, { ...usual, ...submissionOf(element, "", base), charset, controls: [] });
  }
  const byId = new Map(Array.from(forms, ([element, form]) => [attribute(element, "id"), form]));

  const controls = new Map<Element, Control>();
  // A form that opens between the rows of a table is left empty by the parser, but owns the controls that follow.
  let stray: Form | undefined;
  for (const element of elements) {
    if (element.tagName === "form") stray = element.childNodes.length ? undefined : forms.get(element);
    else {
      const [id, around] = [attribute(element, "form"), ancestor(element, "form")];
      const control = readControl(element, id ? byId.get(id) : around ? forms.get(around) : stray, base);
      control.form?.controls.push(control);
      controls.set(element, control);
    }
  }
  return controls;
}

function submissionOf(element: Element, prefix: string, base: string | undefined): Partial<Form> {
  const [action, method, type] = ["action", "method", "enctype"].map((name) => attribute(element, prefix + name));
  return {
    ...(action?.trim() && { action: resolveLink(action, base) }),
    ...(method && { method: method.toLowerCase() === "post" ? "POST" : "GET" }),
    ...(type && { isMultipart: type.toLowerCase() === "multipart/form-data" }),
  };
}

function readControl(element: Element, form: Form | undefined, base: string | undefined): Control {
  const get = (name: string, of = element) => attribute(of, name);
  const has = (name: string, of = element) => get(name, of) !== undefined;
  const kind = kindOf(element);
  const isMultiple = has("multiple");
  const offered = descendants(element, ["option"]).filter((each) => !has("disabled", each) || has("selected", each));
  const options = offered.map((each) => {
    const text = textOf(each).replace(/\s+/g, " ").trim();
    return { label: get("label", each) || text, value: get("value", each) ?? text };
  });
  const selected = options.filter((_, index) => has("selected", offered[index]));
  const chosen = isMultiple ? selected : selected.length ? selected.slice(-1) : options.slice(0, 1);
  const given = kind === "textarea" ? textOf(element) : kind === "file" ? "" : get("value");
  const usual = kind === "checkbox" || kind === "radio" ? "on" : "";
  const entry = { value: given ?? usual, checked: has("checked"), chosen };
  const caption = kind === "image" ? get("alt") : kind in CAPTIONS || kind === "button" ? given : get("placeholder");
  const fieldset = ancestor(element, "fieldset");
  return {
    kind,
    form,
    name: get("name") ?? "",
    label: caption || CAPTIONS[kind] || "",
    size: Number.parseInt(get("size") ?? get("cols") ?? "", 10) || USUAL_SIZE,
    options,
    isMultiple,
    isDisabled: has("disabled") || (fieldset !== undefined && has("disabled", fieldset)),
    isReadOnly: has("readonly"),
    overrides: submissionOf(element, "form", base),
    initial: entry,
    entry,
  };
}

function kindOf(element: Element): ControlKind {
  const { tagName } = element;
  const type = attribute(element, "type")?.toLowerCase();
  if (tagName === "select" || tagName === "textarea") return tagName;
  if (tagName === "button") return type === "reset" || type === "button" ? type : "submit";
  return INPUTS.find((kind) => kind === type) ?? "text";
}

function ancestor({ parentNode }: Element, name: string): Element | undefined {
  if (!parentNode || !isElement(parentNode)) return undefined;
  return parentNode.tagName === name ? parentNode : ancestor(parentNode, name);
}
