/** A start or end tag, and where it is in the source. */
export interface Tag {
  /** In lower case, as are the names of its attributes. */
  readonly name: string;
  readonly kind: "start" | "end" | "empty";
  /** With their entities not yet decoded. */
  readonly attributes: Map<string, string>;
  readonly start: number;
  readonly end: number;
}

const MARKUP = /<!--.*?(?:-->|$)|<!\[CDATA\[.*?(?:\]\]>|$)|<[!?][^<>]*>?|<(\/?)([\p{L}_][^\s<>/]*)/gsu;
/** A quote ends a value only if the tag could go on from there, since writers forget to escape them. */
const ATTRIBUTE =
  /\s*([^\s=<>/]+)(?:\s*=\s*(?:"([^<]{0,2000}?)"(?=\s*(?:\/?>|[\w:.-]+\s*=))|"([^"]*)"|'([^']*)'|([^\s<>]*)))?/y;
const TAG_END = /\s*(\/\s*)?>/y;

/** The tags of XML, almost-XML or HTML. A `<` that starts none is text. */
export function* scanTags(source: string): Generator<Tag> {
  for (let at = 0; ; ) {
    const markup = matchAt(MARKUP, source, at);
    if (!markup) return;
    at = MARKUP.lastIndex;
    if (!markup[2]) continue;
    const attributes = new Map<string, string>();
    for (let found = matchAt(ATTRIBUTE, source, at); found; found = matchAt(ATTRIBUTE, source, at)) {
      attributes.set(found[1].toLowerCase(), found[2] ?? found[3] ?? found[4] ?? found[5] ?? "");
      at = ATTRIBUTE.lastIndex;
    }
    const close = matchAt(TAG_END, source, at);
    if (!close) continue;
    at = TAG_END.lastIndex;
    const kind = markup[1] ? "end" : close[1] ? "empty" : "start";
    yield { name: markup[2].toLowerCase(), kind, attributes, start: markup.index, end: at };
  }
}

function matchAt(pattern: RegExp, source: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(source);
}
