import { decodeText } from "@topi/core";
import { decodeEntities, escapeXml } from "./entities.ts";
import type { Text } from "./feed.ts";
import { scanTags } from "./tags.ts";
import type { XmlElement } from "./xml.ts";

const HAS_TAGS = /<\/[a-z][\w:]*\s*>|<(?:br|hr|p|li|img|a|div)(?:\s[^<>]*)?\/?>/i;
const HAS_ENTITIES = /&(?:#x?[\da-f]+|[a-z]\w+);/i;
const VOID = /^(?:area|br|col|embed|hr|img|input|link|meta|source|track|wbr)$/;

/** A title, summary or content. RSS does not say whether one is HTML, so unless Atom is `strict`, its looks decide. */
export function readText(element: XmlElement | undefined, strict: boolean): Text | undefined {
  if (!element) return undefined;
  const { base, isBaseStated, name } = element;
  const type = element.attribute("type")?.toLowerCase() ?? "";
  const mode = element.attribute("mode");
  const isXhtml = /xhtml/.test(type) || mode === "xml" || name.endsWith("body");
  if (isXhtml && mode !== "escaped" && mode !== "base64" && (element.children.length || !element.inner.includes("<![")))
    return { type: "html", value: xhtmlAsHtml(type === "xhtml" ? unwrap(element) : element), base, isBaseStated };

  // RFC 4287 §4.1.3.3: what is neither text nor XML is in Base64.
  const isBase64 = mode === "base64" || /^(?!text\/)\w+\/(?!.*xml$)/.test(type);
  const value = isBase64 ? decodeText(Buffer.from(element.text, "base64")).trim() : element.text;
  const isPlain = /^text(?:\/plain)?$/.test(type) || (strict && !type && !HAS_TAGS.test(value));
  const isHtml = /html/.test(type) || name === "content:encoded" || HAS_TAGS.test(value) || HAS_ENTITIES.test(value);
  return { type: isHtml && !isPlain ? "html" : "text", value, base, isBaseStated };
}

/** The div around Atom 1.0's XHTML is no part of it. */
function unwrap(element: XmlElement): XmlElement {
  const [only, second] = element.children;
  return !second && only?.name.endsWith("div") && /^<.*div\s*>$/is.test(element.inner.trim()) ? only : element;
}

/** Writes what an HTML parser would misread (prefixes, CDATA, `<a/>`) its way. */
function xhtmlAsHtml({ inner }: XmlElement): string {
  return inner
    .replace(/<!\[CDATA\[(.*?)(?:\]\]>|$)/gs, (_, text: string) => escapeXml(text))
    .replace(/(<\/?)[\w.-]+:(?=\w)/g, "$1")
    .replace(/<(\w+)(\s[^<>]*)?\/>/g, (tag, name: string, rest = "") =>
      VOID.test(name) ? tag : `<${name}${rest}></${name}>`,
    )
    .trim();
}

/** As one line without markup, for a header. */
export function plainLine(text: Text | undefined): string {
  const { type, value = "" } = text ?? {};
  const plain = type === "html" ? decodeEntities(HAS_TAGS.test(value) ? withoutTags(value) : value) : value;
  return plain.replace(/\s+/g, " ").trim();
}

function withoutTags(html: string): string {
  let [text, at] = ["", 0];
  for (const { name, kind, start, end } of scanTags(html)) {
    if (kind !== "end" || (name !== "script" && name !== "style")) text += html.slice(at, start);
    if (/^(?:br|p|div|li|td|h\d)$/.test(name)) text += " ";
    at = end;
  }
  return (text + html.slice(at)).replace(/<!--.*?(?:-->|$)/gs, "");
}
