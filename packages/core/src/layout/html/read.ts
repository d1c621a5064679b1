import { printable } from "../../text/printable.ts";
import type { Line, Look } from "../line.ts";
import { type LinkList, linkify, resolveLink } from "../links.ts";
import { type Block, GAP, type HtmlDocument } from "./document.ts";
import { Flow, trimGaps } from "./flow.ts";
import { type Control, controlText } from "./forms.ts";
import { bulletAt, markersOf } from "./markers.ts";
import { NAVIGATION_TAGS, readNavigation } from "./navigation.ts";
import { FORM_TAGS, readForms } from "./read-forms.ts";
import { imageLabel } from "./stand-ins.ts";
import { type Style, styleOf, Visibility } from "./styles.ts";
import { arrangeTable } from "./tables.ts";
import { attribute, contains, descendants, type Element, isElement, type Node, parseTree, textOf } from "./tree.ts";

const words = (text: string) => text.split(" ");
const PREFORMATTED = new Set(words("pre listing xmp plaintext textarea"));
/** Blocks with a blank line around them, and those with none. */
const PARAGRAPHS = new Set([...words("p h1 h2 h3 h4 h5 h6 dl figure fieldset article section"), ...PREFORMATTED]);
const LINES = new Set(
  words(
    "div center address dt form header footer main nav aside details summary figcaption legend caption hgroup dialog search",
  ),
);
const LISTS = new Set(words("ul ol menu dir"));
const EMBEDDED = new Set(words("audio video iframe embed"));
const FACES = new Map(
  Object.entries({
    heading: "h1 h2 h3 h4 h5 h6",
    bold: "b strong dt summary caption legend mark",
    italic: "i em cite dfn var figcaption",
    underline: "u ins",
    strike: "s del strike",
    code: "code kbd samp tt",
  }).flatMap(([face, tags]) => words(tags).map((tag) => [tag, face])),
);
const AROUND = new Map([
  ["q", "“”"],
  ["button", "[]"],
  ["rt", "()"],
  ["sup", "^"],
]);

/** What an element hands down to its children. */
interface Context {
  readonly flow: Flow;
  readonly look: Look;
  readonly preformatted: boolean;
  readonly inTable: boolean;
  readonly listDepth: number;
}

/** What the reader of a tree is told of the whole. */
interface Setting {
  readonly links: LinkList;
  readonly base: string | undefined;
  readonly visibility: Visibility;
  readonly controls: ReadonlyMap<Element, Control>;
  /** A page is browsed, where a message is only read. */
  readonly isPage: boolean;
}

export function readHtml(source: string, links: LinkList, location?: string, isPage = false): HtmlDocument {
  const root = parseTree(source);
  const notable = descendants(root, ["base", "style", "title", ...FORM_TAGS, ...(isPage ? NAVIGATION_TAGS : [])]);
  const all = (...names: string[]) => notable.filter(({ tagName }) => names.includes(tagName));
  const href = all("base").flatMap((base) => attribute(base, "href") ?? [])[0];
  const sheets = all("style").filter((style) => /^(?:all|screen|)$/i.test(attribute(style, "media") ?? ""));
  const base = (href && resolveLink(href, location)) || location;
  const controls = readForms(all(...FORM_TAGS), base, location);
  // A page's CSS hides menus and tabs until a script shows them, and none will.
  const visibility = new Visibility(isPage ? undefined : sheets.map(textOf));
  const reader = new TreeReader({ links, base, visibility, controls, isPage });
  const title = printable(all("title").map(textOf)[0] ?? "");
  const context = { flow: new Flow(), look: {}, preformatted: false, inTable: false, listDepth: 0 };
  return {
    title: title.replace(/\s+/g, " ").trim(),
    blocks: reader.blocksOf([root], context),
    ...(isPage && { ...readNavigation(notable, base), controls: [...controls.values()] }),
  };
}

class TreeReader {
  readonly #links: LinkList;
  readonly #base: string | undefined;
  readonly #visibility: Visibility;
  readonly #controls: Setting["controls"];
  readonly #isPage: boolean;
  /** The text of the link that is being read. */
  #label = "";
  /** The fragments that lead to the next text. */
  #anchors: string[] = [];

  constructor({ links, base, visibility, controls, isPage }: Setting) {
    this.#links = links;
    this.#base = base;
    this.#visibility = visibility;
    this.#controls = controls;
    this.#isPage = isPage;
  }

  blocksOf(nodes: readonly Node[], outer: Context): Block[] {
    const context = { ...outer, flow: new Flow() };
    this.#read(nodes, context);
    return context.flow.finish();
  }

  #read(nodes: readonly Node[], context: Context): void {
    for (const node of nodes) {
      if (!isElement(node)) this.#text(textOf(node), context);
      else {
        const style = styleOf(node);
        if (!this.#visibility.isHidden(node, style)) this.#element(node, style, inherit(context, node, style));
      }
    }
  }

  #text(text: string, { flow, look: given, preformatted }: Context): void {
    const look = this.#anchors.length && text.trim() ? { ...given, anchors: this.#anchors.splice(0) } : given;
    if (look.link) this.#label += text;
    const isPlain = look.link || look.control || !text.includes(":");
    const split = isPlain ? undefined : this.#linkify;
    if (preformatted) flow.writePreformatted(text, look, split);
    else flow.write(text, look, split);
  }

  readonly #linkify = (text: string, look: Look): Line =>
    this.#links.note(linkify(text, look.face).map((span) => (look.anchors ? { ...look, ...span } : span)));

  #element(element: Element, style: Style, context: Context): void {
    const { flow } = context;
    const { tagName } = element;
    const control = this.#controls.get(element);
    this.#noteAnchors(element);
    if (control) this.#control(element, control, style, context);
    else if (tagName === "br") flow.breakLine();
    else if (tagName === "a") this.#link(element, style, context);
    else if (tagName === "img") this.#image(element, style, context);
    else if (tagName === "table") this.#table(element, context);
    else if (tagName === "hr") flow.add([{ kind: "rule" }]);
    else if (tagName === "blockquote") flow.add([GAP, { kind: "quote", blocks: this.#inside(element, context) }, GAP]);
    else if (tagName === "dd") flow.add([{ kind: "item", marker: "    ", blocks: this.#inside(element, context) }]);
    else if (tagName === "li")
      flow.add([{ kind: "item", marker: bulletAt(context.listDepth), blocks: this.#inside(element, context) }]);
    else if (LISTS.has(tagName)) this.#list(element, context);
    else if (EMBEDDED.has(tagName)) this.#embedded(element, style, context);
    else if (tagName === "object" && !textOf(element).trim() && !element.childNodes.some(isElement))
      this.#embedded(element, style, context);
    else if (tagName === "area") this.#area(element, context);
    else this.#container(element, style, context);
  }

  #noteAnchors({ tagName, attrs }: Element): void {
    if (!this.#isPage) return;
    for (const { name, value } of attrs)
      if (name === "id" || (name === "name" && tagName === "a")) this.#anchors.push(value);
  }

  #control(element: Element, control: Control, style: Style, context: Context): void {
    const isLive = this.#isPage && control.kind !== "button" && !control.isDisabled;
    const look = isLive ? { face: "field", control } : context.look;
    const hasContent = element.tagName === "button" || (element.tagName === "textarea" && !this.#isPage);
    if (element.tagName === "button" && !textOf(element).trim()) {
      const name = attribute(element, "aria-label") || attribute(element, "title") || (isLive && control.label);
      if (name) this.#text(`[${name}]`, { ...context, look });
    } else if (hasContent) this.#container(element, style, { ...context, look });
    else if (control.kind !== "hidden") context.flow.put({ ...look, text: controlText(control) });
  }

  /** A region of an image map. */
  #area(area: Element, context: Context): void {
    const link = resolveLink(attribute(area, "href"), this.#base);
    if (link) this.#standIn(attribute(area, "alt")?.trim() || "area", link, context);
  }

  #container(element: Element, style: Style, context: Context): void {
    const { tagName } = element;
    const display = style.get("display");
    // Outlook makes each line a paragraph without margins.
    const isParagraph = PARAGRAPHS.has(tagName) && !/^Mso/.test(attribute(element, "class") ?? "");
    const isBlock = display !== "inline" && (PARAGRAPHS.has(tagName) || LINES.has(tagName) || display === "block");
    const [open = "", close = ""] = tagName === "sup" && !isExponent(element) ? "" : (AROUND.get(tagName) ?? "");
    if (isBlock) context.flow.add(isParagraph ? [GAP] : []);
    if (open) this.#text(open, context);
    this.#read(element.childNodes, context);
    if (close) this.#text(close, context);
    if (isBlock) context.flow.add(isParagraph ? [GAP] : []);
  }

  #list(list: Element, context: Context): void {
    const { flow, listDepth } = context;
    const inner = { ...context, listDepth: listDepth + 1 };
    const items = this.#children(list, "li");
    const markers = markersOf(list, items, listDepth);
    const around = listDepth ? [] : [GAP];
    let index = 0;
    flow.add(around);
    for (const node of list.childNodes) {
      const isItem = node === items[index];
      const blocks = isItem ? this.#contentOf(items[index], inner) : this.blocksOf([node], inner);
      // Editors put a sublist beside its item, not in it.
      const marker = isItem ? markers[index++] : isElement(node) && LISTS.has(node.tagName) ? "  " : "";
      if (blocks.length) flow.add([{ kind: "item", marker, blocks: trimGaps(blocks) }]);
      if (blocks[0] === GAP && blocks.at(-1) === GAP) flow.add([GAP]);
    }
    flow.add(around);
  }

  #table(table: Element, context: Context): void {
    const inner = { ...context, inTable: true, listDepth: 0 };
    const caption = this.blocksOf(this.#children(table, "caption"), inner);
    const sections = ["thead", "tbody", "tfoot"].flatMap((name) => this.#children(table, name));
    const rows = sections.flatMap((section) =>
      this.#children(section, "tr").map((row) => ({
        section,
        cells: this.#children(row, "td", "th").map((element) => ({ element, blocks: this.#contentOf(element, inner) })),
      })),
    );
    const blocks = arrangeTable(table, rows);
    context.flow.add(caption.length ? [GAP, ...caption, ...trimGaps(blocks), GAP] : blocks);
  }

  #link(anchor: Element, style: Style, context: Context): void {
    const url = resolveLink(attribute(anchor, "href"), this.#base);
    if (!url) {
      this.#container(anchor, style, context);
      return;
    }
    const inner = { ...context, look: { face: withFace(context.look.face, "link"), link: url } };
    const outerLabel = context.look.link ? this.#label : "";
    this.#label = "";
    this.#container(anchor, style, inner);
    if (!printable(this.#label).trim()) {
      const name = attribute(anchor, "aria-label") || attribute(anchor, "title");
      context.flow.separate();
      this.#text(name || (contains(anchor, ["img", "svg"]) ? "image" : ""), inner);
    }
    const label = printable(this.#label).trim();
    this.#label = outerLabel;
    if (spellsOut(label, url)) this.#links.note([{ text: label, link: url }]);
    else if (label) context.flow.append({ text: `[${this.#links.number(url)}]`, face: "link-number", link: url });
  }

  #image(image: Element, style: Style, context: Context): void {
    const label = imageLabel(image, style, context.inTable);
    const { flow, look } = context;
    if (!label) return;
    const isEmoji = !/[\p{L}\p{N}]/u.test(label);
    if (!isEmoji) flow.separate();
    const source = resolveLink(attribute(image, "src"), this.#base);
    if (isEmoji) this.#text(label, context);
    else if (look.link || look.control) this.#text(label, { ...context, look: { ...look, source } });
    else flow.write(`[${label}]`, { face: "image", link: source, source });
    if (!isEmoji) flow.separate();
  }

  /** What a browser would play in place becomes a link. */
  #embedded(element: Element, style: Style, context: Context): void {
    const source = [element, ...this.#children(element, "source")].flatMap(
      (each) => attribute(each, "src") ?? attribute(each, "data") ?? [],
    )[0];
    const link = resolveLink(source, this.#base);
    const label = imageLabel(element, style, false);
    if (!link || (!label && !/^(?:audio|video)$/.test(element.tagName))) return;
    this.#standIn(label && label !== "image" ? label : element.tagName.replace("iframe", "frame"), link, context);
  }

  #standIn(label: string, link: string, { flow }: Context): void {
    flow.separate();
    flow.write(label, { face: "link", link });
    flow.append({ text: `[${this.#links.number(link)}]`, face: "link-number", link });
    flow.separate();
  }

  #inside({ childNodes }: Element, context: Context): Block[] {
    return trimGaps(this.blocksOf(childNodes, context));
  }

  #contentOf(element: Element, context: Context): Block[] {
    this.#noteAnchors(element);
    return this.blocksOf(element.childNodes, inherit(context, element, styleOf(element)));
  }

  #children(parent: Element, ...names: string[]): Element[] {
    return parent.childNodes
      .filter(isElement)
      .filter((child) => names.includes(child.tagName) && !this.#visibility.isHidden(child));
  }
}

function inherit(context: Context, element: Element, style: Style): Context {
  const { tagName } = element;
  const whiteSpace = style.get("white-space");
  const preformatted = whiteSpace ? whiteSpace.startsWith("pre") : context.preformatted || PREFORMATTED.has(tagName);
  const weight = style.get("font-weight");
  const own = FACES.get(tagName);
  let { face } = context.look;
  if (own) face = withFace(face, own);
  if (weight ? /^(?:bold|[6-9]00)/.test(weight) : tagName === "th") face = withFace(face, "bold");
  if (style.get("font-style") === "italic") face = withFace(face, "italic");
  if (style.get("text-decoration")?.includes("line-through")) face = withFace(face, "strike");
  if (face === context.look.face && preformatted === context.preformatted) return context;
  const { link, control } = context.look;
  return { ...context, preformatted, look: { face, link, control } };
}

function withFace(faces: string | undefined, face: string): string {
  return !faces ? face : faces.split(" ").includes(face) ? faces : `${faces} ${face}`;
}

/** Unmarked, 10² would read as 102. Ordinals, signs and footnote links are clear as they are. */
function isExponent({ childNodes }: Element): boolean {
  return childNodes.length === 1 && !isElement(childNodes[0]) && /^[-−+]?(?:\d+|\p{L})$/u.test(textOf(childNodes[0]));
}

/** A link that shows its own address needs no number. */
function spellsOut(label: string, url: string): boolean {
  return ((label.includes(":") || label.startsWith("//")) && resolveLink(label) === url) || `mailto:${label}` === url;
}
