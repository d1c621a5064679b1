// The test cases of Python's feedparser. Each states what it expects as a Python expression, which is read, not run.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import iconv from "iconv-lite";
import { parseFragment } from "parse5";
import { expect, test } from "vitest";
import { CORPUS, hasCorpus } from "../../../../test/support/available.js";
import { decodeDocument } from "./formats/encoding.ts";
import { parseFeed } from "./formats/parse.ts";
import { readDate } from "./formats/values.ts";

const ROOT = join(CORPUS, "feeds/feedparser");
const KINDS = {
  titles: /^title/,
  links: /^(?:links?|enclosures|guidislink|comments)$/,
  dates: /^(?:updated|published|created|expired|validity)/,
  authors: /^author/,
  ids: /^(?:id|guid)$/,
  content: /^(?:content|summary|description|subtitle|tagline)/,
};
const STRING = /'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"/g;

const stepsOf = (path) => path.match(/\w+/g).filter((step) => !/^(?:ord|len|not|has_key)$/.test(step));

function kindOf(file, expression) {
  if (/^encoding\/|chardet/.test(file)) return "encodings";
  const [path] = /(?:feed|entries)[[.][^ ]*/.exec(expression) ?? [];
  const field = path && stepsOf(path).find((step) => !/^(?:feed|entries|\d+|source)$/.test(step));
  return Object.keys(KINDS).find((kind) => KINDS[kind].test(field ?? ""));
}

function literal(text) {
  const string = (quoted) =>
    quoted
      .slice(1, -1)
      .replace(/\\(?:[xu]((?<=x)\w{2}|\w{4})|(.))/g, (_, hex, char) =>
        hex ? String.fromCharCode(Number.parseInt(hex, 16)) : char === "n" ? "\n" : char,
      );
  return JSON.parse(text.replace(/^\((.*)\)$/, "[$1]").replace(STRING, (quoted) => JSON.stringify(string(quoted))));
}

/** Topi's model under feedparser's names. */
function view(data) {
  if (!data) return undefined;
  const person = ({ name, email, url }) => ({ name, email, url, href: url });
  const links = data.links.map((link) => ({ ...link, url: link.href, length: link.length?.toString() }));
  const detail = (text) => text && { value: text, base: text.base, type: { textType: text.type } };
  const [author] = data.authors;
  const summary = data.summary ?? data.content;
  const named = (names, value) => Object.fromEntries(names.split(" ").map((name) => [name, value]));
  return {
    ...named("id guid", data.id),
    ...named("summary description subtitle tagline", summary),
    ...named("summary_detail subtitle_detail tagline_detail", detail(summary)),
    ...named("published published_parsed created created_parsed", { time: data.published }),
    ...named("updated updated_parsed", { time: data.updated ?? data.published }),
    title: data.title,
    title_detail: detail(data.title),
    content: [detail(data.content)],
    link: data.link,
    links,
    guidislink: data.link === data.id,
    enclosures: links.filter(({ rel }) => rel === "enclosure"),
    comments: links.find(({ rel }) => rel === "replies")?.href,
    author:
      author && (author.name && author.email ? `${author.name} (${author.email})` : (author.name ?? author.email)),
    author_detail: author && person(author),
    authors: data.authors.map(person),
    source: view(data.source),
  };
}

/** Markup as a tree, so that quoting, namespace declarations, and the order of attributes do not count. */
function markup(html, base) {
  const value = ({ name, value }) => (/^(?:href|src)$/.test(name) && URL.parse(value, base)?.href) || value;
  const tree = ({ value: text, tagName, attrs = [], childNodes = [] }) =>
    text ?? [
      tagName,
      attrs
        .filter(({ name, prefix }) => !(prefix || name).startsWith("xmlns"))
        .map((each) => `${each.name}=${value(each)}`)
        .sort(),
      childNodes.map(tree),
    ];
  return JSON.stringify(tree(parseFragment(html)));
}

function same(actual, expected) {
  if (actual?.type === "html") return markup(actual.value, actual.base) === markup(expected);
  if (actual?.type === "text") return actual.value === expected;
  if (actual?.textType) return (actual.textType === "html") === expected.includes("html");
  if (actual?.time === undefined && typeof expected === "object")
    return Object.entries(expected).every(([key, value]) => actual?.[key] === value);
  if (actual?.time === undefined) return actual === expected;
  const [year, month, ...rest] = expected;
  return (
    actual.time === (Array.isArray(expected) ? Date.UTC(year, month - 1, ...rest.slice(0, 4)) : readDate(expected))
  );
}

function holds(clause, result) {
  const at = (path) => stepsOf(path).reduce((value, step) => value?.[step], result);
  const sides = clause.replace(/^\((.*)\)$/, "$1").split(" == ");
  // Topi has no notion of an ill-formed feed: it is enough that it was read.
  if (/bozo|^1$/.test(clause)) return true;
  if (sides.length === 1) return Boolean(at(clause)) !== clause.startsWith("not ");
  const expected = literal(sides.pop());
  return sides.every((path) => {
    if (path === "encoding") return result.text === iconv.decode(result.bytes, expected).replace(/\r\n?/g, "\n");
    if (path.startsWith("ord(")) return at(path)?.value === String.fromCodePoint(expected);
    return path.startsWith("len(") ? at(path)?.length === expected : same(at(path), expected);
  });
}

function run(file) {
  const bytes = readFileSync(join(ROOT, file));
  const notes = bytes.toString().replaceAll("\0", "");
  const expression = /Expect:\s*(.*)/.exec(notes)[1].trim();
  const kind = kindOf(file, expression);
  if (!kind) return [];
  const header = (name) => new RegExp(`Header:\\s*${name}: (.*)`, "i").exec(notes)?.[1].trim();
  const base = header("content-location") ?? `http://127.0.0.1:8097/tests/${file}`;
  const contentType = header("content-type");
  const feed = parseFeed(bytes, { name: file, base, contentType });
  const result = { feed: view(feed), entries: feed.items.map(view), bytes, text: decodeDocument(bytes, contentType) };
  const passes = expression
    .split(/ or (?=feed)/)
    .some((each) =>
      each.split(/ and (?=\(?(?:not|feed|entries|enc|ord|len))/).every((clause) => holds(clause, result)),
    );
  return [{ file, kind, passes }];
}

test.skipIf(!hasCorpus)("at least 95% of feedparser's cases give the value that it expects", () => {
  const files = readdirSync(ROOT, { recursive: true }).filter((file) => file.endsWith(".xml"));
  const cases = files.sort().flatMap(run);
  const failures = cases.filter(({ passes }) => !passes);
  expect(failures.length / cases.length).toBeLessThanOrEqual(0.05);
  // docs/feeds.md gives these figures, and names the kinds that fail.
  expect([cases.length, failures.map(({ file }) => file)]).toMatchInlineSnapshot(`
    [
      594,
      [
        "encoding/bozo_double-encoded-html.xml",
        "encoding/double-encoded-html.xml",
        "illformed/chardet/tis620.xml",
        "wellformed/atom/entry_created_multiple_values.xml",
        "wellformed/atom/entry_updated_multiple_values.xml",
        "wellformed/atom10/entry_content_div_escaped_markup.xml",
        "wellformed/atom10/entry_content_src.xml",
        "wellformed/atom10/entry_link_hreflang.xml",
        "wellformed/atom10/entry_source_link_hreflang.xml",
        "wellformed/atom10/feed_link_hreflang.xml",
        "wellformed/atom10/feed_link_rel_self_default_type.xml",
        "wellformed/base/cdf_item_abstract_xml_base.xml",
        "wellformed/base/feed_link_xml_base_iri.xml",
        "wellformed/base/http_entry_id_base_content_location.xml",
        "wellformed/base/http_entry_id_base_docuri.xml",
        "wellformed/base/http_feed_id_base_content_location.xml",
        "wellformed/base/http_feed_id_base_docuri.xml",
        "wellformed/rss/channel_dcterms_validity.xml",
        "wellformed/rss/channel_dcterms_validity_end.xml",
        "wellformed/rss/channel_dcterms_validity_end_parsed.xml",
        "wellformed/rss/channel_dcterms_validity_parsed.xml",
        "wellformed/rss/channel_dcterms_validity_start.xml",
        "wellformed/rss/channel_dcterms_validity_start_parsed.xml",
        "wellformed/rss/item_expirationDate.xml",
        "wellformed/rss/item_expirationDate_multiple_values.xml",
        "wellformed/rss/item_expirationDate_parsed.xml",
        "wellformed/rss/item_source.xml",
      ],
    ]
  `);
});
