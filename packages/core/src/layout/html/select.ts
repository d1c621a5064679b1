import { compile, type Options, selectAll } from "css-select";
import { type DefaultTreeAdapterTypes, serializeOuter } from "parse5";
import { messageOf, TopiError } from "../../support/errors.ts";
import { resolveLink } from "../links.ts";
import type { PageElement } from "./page-element.ts";
import { attribute, descendants, type Element, isElement, parseTree, textOf } from "./tree.ts";

type Node = DefaultTreeAdapterTypes.Node;

const childrenOf = (node: Node): Node[] => ("childNodes" in node ? node.childNodes : []);
const parentOf = (node: Node) => ("parentNode" in node ? node.parentNode : null);

const OPTIONS: Options<Node, Element> = {
  adapter: {
    isTag: isElement,
    getAttributeValue: attribute,
    hasAttrib: (element, name) => attribute(element, name) !== undefined,
    getName: ({ tagName }) => tagName,
    getText: textOf,
    getChildren: childrenOf,
    getParent: parentOf,
    getSiblings: (node) => childrenOf(parentOf(node) ?? node),
    // It is only ever given the children of one element.
    removeSubsets: (nodes) => nodes,
  },
};

export function readElements(source: string, location: string): PageElement {
  const root = parseTree(source);
  const [href] = descendants(root, ["base"]).flatMap((base) => attribute(base, "href") ?? []);
  return view(root, resolveLink(href, location) ?? location);
}

function view(element: Element, base: string): PageElement {
  const select = (selector: string) => matches(selector, element).map((each) => view(each, base));
  return {
    get text() {
      return textOf(element).replace(/\s+/g, " ").trim();
    },
    get rawText() {
      return textOf(element);
    },
    get html() {
      return serializeOuter(element);
    },
    get link() {
      return resolveLink(attribute(element, "href") ?? attribute(element, "src"), base);
    },
    attribute: (name) => attribute(element, name),
    select,
    first: (selector) => select(selector)[0],
    set(name, value) {
      element.attrs = [...element.attrs.filter((each) => each.name !== name), { name, value }];
    },
    remove() {
      const { parentNode } = element;
      if (parentNode) parentNode.childNodes = parentNode.childNodes.filter((each) => each !== element);
    },
  };
}

function matches(selector: string, within: Element): Element[] {
  try {
    return selectAll(compile(selector, OPTIONS, within), within, OPTIONS);
  } catch (cause) {
    throw new TopiError("config", `"${selector}" is no CSS selector: ${messageOf(cause)}`, { cause });
  }
}
