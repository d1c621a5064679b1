import type { Article } from "../article/article.ts";
import { addressesIn, type Field, fieldValue } from "../article/head.ts";
import { parseDate } from "../headers/date.ts";
import { typedPattern } from "../interop/typed-pattern.ts";
import { formatTime, lapsed } from "./dates.ts";
import { foldQuotes, foldSignature, isMostlyQuoted, rot13, unfill, WASHES } from "./text.ts";

/** What a treatment may go by. */
export interface Circumstances {
  readonly article: Article;
  /** The group's name on its server, and its parameter `banner`. */
  readonly group?: string;
  readonly banner?: unknown;
  readonly dateFormat: string;
}

/** One with neither `text` nor `head` is a matter of layout or colour, which `present` sees to. */
export interface Treatment {
  /** Completes "Toggle: …". */
  readonly doc: string;
  readonly isDefault?: true;
  text?(text: string, circumstances: Circumstances): string;
  head?(fields: readonly Field[], circumstances: Circumstances): readonly Field[];
}

const inField =
  (name: string, change: (value: string, circumstances: Circumstances) => string): Treatment["head"] =>
  (fields, circumstances) =>
    fields.map((field) =>
      field.name.toLowerCase() === name ? { ...field, value: change(field.value, circumstances) } : field,
    );

function dated(doc: string, format: (date: Date, circumstances: Circumstances) => string): Treatment {
  const rewrite = (value: string, circumstances: Circumstances) => {
    const bytes = Buffer.from(value);
    const time = parseDate(bytes, 0, bytes.length);
    return Number.isNaN(time) ? value : format(new Date(time), circumstances);
  };
  return { doc: `show the date ${doc}`, head: inField("date", rewrite) };
}

function withoutBoring(fields: readonly Field[], { group, article }: Circumstances): Field[] {
  const of = (name: string) => fieldValue(fields, name);
  const address = (name: string) =>
    addressesIn(article.bytes, name)
      .map((each) => each.address.toLowerCase())
      .join();
  const boring: Record<string, boolean> = {
    newsgroups: of("newsgroups") === group,
    "followup-to": of("followup-to") === of("newsgroups"),
    "reply-to": address("reply-to") === address("from"),
    date: Math.abs(Date.now() - Date.parse(of("date") ?? "")) < 3 * 86_400_000,
  };
  return fields.filter(({ name, value }) => value && boring[name.toLowerCase()] !== true);
}

const MAX_FOOTER_LINES = 8;

/** Without a parameter, it is the footer of a mailing list. */
function withoutBanner(text: string, { banner }: Circumstances): string {
  if (banner === "signature") return foldSignature(text, false);
  if (typeof banner === "string") return text.replace(new RegExp(typedPattern(banner), "gim"), "");
  const lines = text.trimEnd().split("\n");
  const isFooter = (line: string, at: number) =>
    at >= lines.length - 1 - MAX_FOOTER_LINES &&
    /^(?:_{20}_*|-- ?)$/.test(line) &&
    lines.slice(at + 1, at + 5).some((each) => /mailing list|unsubscribe/i.test(each));
  const start = lines.findIndex(isFooter);
  return start < 0 ? text : [...lines.slice(0, start), ""].join("\n");
}

/** By Gnus's names, in the order in which they are applied. */
export const TREATMENTS = {
  "de-base64-unreadable": { doc: "decode base64 that the article does not declare", text: WASHES.base64 },
  "de-quoted-unreadable": {
    doc: "decode quoted-printable that the article does not declare",
    text: WASHES.quotedPrintable,
  },
  "decode-HZ": { doc: "decode Chinese in HZ", text: WASHES.hz, head: inField("subject", WASHES.hz) },
  "decode-mime-words": {
    doc: "decode encoded words in the body, as those in the head always are",
    text: WASHES.encodedWords,
  },
  "remove-cr": { doc: "take ^M and ^Z, as DOS leaves them, out of the text", text: WASHES.carriageReturns },
  "caesar-message": { doc: "rotate the letters by 13", text: rot13 },
  "treat-overstrike": { doc: "show overstruck text as emphasis", isDefault: true, text: WASHES.overstrikes },
  "treat-ansi-sequences": { doc: "take a terminal's colour codes out of the text", text: WASHES.colourCodes },
  "outlook-unwrap-lines": { doc: "join the ends of quoted lines that lost their marks", text: WASHES.brokenQuotes },
  "outlook-rearrange-citation": { doc: "put an answer below the quote that it stands above", text: WASHES.topPosting },
  "treat-smartquotes": { doc: "show typographic quotes and dashes as plain ones", text: WASHES.smartQuotes },
  "treat-smiley": { doc: "show smileys as pictures", text: WASHES.smileys },
  "unsplit-urls": { doc: "join URLs that were broken across lines", text: WASHES.splitUrls },
  "capitalize-sentences": { doc: "begin each sentence with a capital", text: WASHES.capitals },
  "hide-pem": { doc: "hide the wrapping of privacy-enhanced mail", text: WASHES.pem },
  "strip-banner": { doc: "hide the group's banner, or else a mailing list's footer", text: withoutBanner },
  "hide-signature": { doc: "fold the signature", text: (text) => foldSignature(text) },
  "hide-citation": { doc: "fold quotes", text: foldQuotes },
  "hide-citation-maybe": {
    doc: "fold quotes, if they are most of the article",
    text: (text) => (isMostlyQuoted(text) ? foldQuotes(text) : text),
  },
  "hide-citation-in-followups": {
    doc: "fold quotes, if the article has a parent",
    text: (text, { article }) =>
      article.header("references") || article.header("in-reply-to") ? foldQuotes(text) : text,
  },
  "fill-cited-article": { doc: "fill the paragraphs afresh, quoted ones too", text: unfill },
  "fill-long-lines": { doc: "wrap lines at 72 columns, however wide the window" },
  "strip-leading-space": { doc: "strip the space at the start of each line", text: WASHES.leadingSpace },
  "strip-trailing-space": { doc: "strip the space at the end of each line", text: WASHES.trailingSpace },
  "strip-leading-blank-lines": { doc: "strip the blank lines at the start", text: WASHES.leadingBlankLines },
  "remove-trailing-blank-lines": {
    doc: "strip the blank lines at the end, quoted ones too",
    text: WASHES.trailingBlankLines,
  },
  "strip-multiple-blank-lines": { doc: "make one blank line of several", text: WASHES.multipleBlankLines },
  "strip-all-blank-lines": { doc: "strip all blank lines", text: WASHES.allBlankLines },
  "break-pages": { doc: "keep what follows a form feed out of sight until the next page", isDefault: true },

  "hide-headers": { doc: "show only the headers that the setting `visibleHeaders` names", isDefault: true },
  "hide-boring-headers": { doc: "hide the headers that say nothing new", head: withoutBoring },
  "hide-list-identifiers": {
    doc: "hide a list's [tag] in the subject",
    head: inField("subject", (value) => value.replace(/^((?:\w{2,3}: *){0,50})\[[\w.-]+\] */, "$1")),
  },
  "date-ut": dated("in universal time", (date) => date.toUTCString().replace("GMT", "UT")),
  "date-local": dated("in local time", (date) => formatTime("%a, %d %b %Y %T %z", date)),
  "date-english": dated("in words", (date) => formatTime("%A, %e %B %Y at %R", date)),
  "date-iso8601": dated("as in ISO 8601", (date) => formatTime("%FT%T%z", date)),
  "date-lapsed": dated("as the time since", (date) => lapsed(date)),
  "date-user": dated("as the setting `dateFormat` says", (date, { dateFormat }) => formatTime(dateFormat, date)),

  "highlight-headers": { doc: "colour the headers", isDefault: true },
  "highlight-citation": { doc: "colour quotes by their depth", isDefault: true },
  "highlight-signature": { doc: "dim the signature", isDefault: true },
  "highlight-diff": { doc: "colour patches", isDefault: true },
  emphasize: { doc: "show *bold*, /italic/ and _underlined_ words as such", isDefault: true },
  "add-buttons": { doc: "make buttons of the URLs, Message-IDs and addresses in the body", isDefault: true },
  "add-buttons-to-head": { doc: "make buttons of those in the head", isDefault: true },
  "display-x-face": { doc: "show the picture in a Face or X-Face header", isDefault: true },
  "display-images": { doc: "show attached pictures, where the terminal can", isDefault: true },
  "display-buttonized": { doc: "list every part, the alternatives that are not shown too" },
} satisfies Record<string, Treatment>;

export type TreatmentName = keyof typeof TREATMENTS;

/** The names of those that are on, under the setting `treat`. */
export function treatmentsOn(treat: Readonly<Record<string, boolean | undefined>>): Set<string> {
  const defaults = Object.entries<Treatment>(TREATMENTS).map(([name, { isDefault }]) => [name, isDefault]);
  const all = Object.entries({ ...Object.fromEntries(defaults), ...treat });
  return new Set(all.flatMap(([name, isOn]) => (isOn ? name : [])));
}
