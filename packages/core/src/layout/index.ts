export type { HtmlDocument } from "./html/document.ts";
export { layoutHtml } from "./html/layout.ts";
export { declaredCharset, parseHtml } from "./html/parse.ts";
export { type Line, lineText, type Span } from "./line.ts";
export { LinkList, resolveLink } from "./links.ts";
export { wrap } from "./wrap.ts";
