import { createRequire } from "node:module";
import { Readability } from "@mozilla/readability";
import { escapeHtml } from "./escape.ts";
import { Visibility } from "./styles.ts";
import { type Element, isElement, type Node, parseTree, textOf } from "./tree.ts";

/** Readability's own small DOM, which reads only well-formed XML. */
const XmlParser = createRequire(import.meta.url)("@mozilla/readability/JSDOMParser.js");

const NAME = /^[a-z][a-z\d-]*$/;
const VOID = /^(?:area|base|br|col|embed|hr|img|input|link|meta|source|track|wbr)$/;
const MAX_ELEMENTS = 50_000;

/** The page's article, without what surrounds it. Undefined if none can be made out. */
export function extractArticle(source: string, location: string) {
  const xml = toXml(parseTree(source), new Visibility([]));
  if (xml.split("</").length > MAX_ELEMENTS) return undefined;
  const found = new Readability(new XmlParser().parse(xml, location)).parse();
  if (!found?.content || !found.textContent?.trim()) return undefined;
  return { title: found.title ?? "", author: found.byline ?? undefined, html: found.content };
}

function toXml(node: Node, visibility: Visibility): string {
  if (!isElement(node)) return escapeHtml(textOf(node));
  const { tagName, attrs, childNodes } = node;
  if (!/^(?:html|head|title|body)$/.test(tagName) && visibility.isHidden(node)) return "";
  const inner = childNodes.map((child) => toXml(child, visibility)).join("");
  if (!NAME.test(tagName)) return inner;
  const start = `<${tagName}${attrs
    .filter(isWritable)
    .map(({ name, value }) => ` ${name}="${escapeHtml(value)}"`)
    .join("")}`;
  return VOID.test(tagName) ? `${start}/>` : `${start}>${inner}</${tagName}>`;
}

function isWritable({ name }: Element["attrs"][number]): boolean {
  return NAME.test(name);
}
