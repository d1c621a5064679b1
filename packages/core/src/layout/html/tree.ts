import { type DefaultTreeAdapterMap, type DefaultTreeAdapterTypes, Parser, Token } from "parse5";

export type Element = DefaultTreeAdapterTypes.Element;
export type Node = DefaultTreeAdapterTypes.ChildNode;

const MAX_DEPTH = 256;
const MAX_OPEN_FORMATTING = 12;
const FORMATTING = new Set("b big code em font i nobr s small strike strong tt u".split(" "));

/**
 * The HTML algorithm searches the open elements at each tag, and reopens unclosed formatting in each paragraph.
 * Bounding both keeps it linear, and makes a tree that is safe to recurse on. No text is lost.
 * This leans on the insides of parse5, which is why its version is pinned.
 */
class BoundedParser extends Parser<DefaultTreeAdapterMap> {
  override onStartTag(token: Token.TagToken): void {
    const { stackTop, current, currentTagId = 0 } = this.openElements;
    if (FORMATTING.has(token.tagName) && this.#hasTooMuchFormatting()) return;
    if (stackTop >= MAX_DEPTH && current && "tagName" in current) {
      const tagName = current.tagName.toLowerCase();
      this.onEndTag({ ...token, type: Token.TokenType.END_TAG, tagName, tagID: currentTagId, attrs: [] });
      if (this.openElements.stackTop >= stackTop) return;
    }
    super.onStartTag(token);
  }

  #hasTooMuchFormatting(): boolean {
    let open = 0;
    for (let entry = this.activeFormattingElements.newest; entry && "element" in entry; entry = entry.older) open++;
    return open >= MAX_OPEN_FORMATTING;
  }
}

/** The `html` element. */
export function parseTree(source: string): Element {
  const { childNodes } = BoundedParser.parse<DefaultTreeAdapterMap>(source, { scriptingEnabled: false });
  return childNodes.filter(isElement)[0];
}

export function isElement(node: DefaultTreeAdapterTypes.Node): node is Element {
  return "tagName" in node;
}

export function attribute(element: Element, name: string): string | undefined {
  return element.attrs.find((each) => each.name === name)?.value;
}

/** The elements inside `root` that have one of these names, in order. */
export function descendants(root: Element, names: readonly string[], found: Element[] = []): Element[] {
  for (const child of root.childNodes) {
    if (!isElement(child)) continue;
    if (names.includes(child.tagName)) found.push(child);
    descendants(child, names, found);
  }
  return found;
}

export function contains(root: Element, names: readonly string[]): boolean {
  return root.childNodes.some((child) => isElement(child) && (names.includes(child.tagName) || contains(child, names)));
}

export function textOf(node: DefaultTreeAdapterTypes.Node): string {
  return isElement(node) ? node.childNodes.map(textOf).join("") : "value" in node ? node.value : "";
}
