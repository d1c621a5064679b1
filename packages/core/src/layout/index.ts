export { type Line, lineText, type Span } from "./line.ts";
export { wrap } from "./wrap.ts";
