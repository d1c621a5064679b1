// Seeded Usenet-like traffic, about 3 kB an article: node make-corpus.js COUNT OUT.mbox [MAILDIR]
// Words and authors follow Zipf's law and thread sizes a power law; 5% of articles are lost.
import { closeSync, mkdirSync, openSync, writeFileSync } from "node:fs";

const [count, out, maildir] = process.argv.slice(2);
const N = Number(count);
const seed = 1;
const END = Date.parse("2025-01-01") / 1000;

let state = Math.imul(Number(seed) + 1, 0x9e3779b1) | 1;
function rand() {
  state ^= state << 13;
  state ^= state >>> 17;
  state ^= state << 5;
  return (state >>> 0) / 2 ** 32;
}
const int = (lo, hi) => lo + Math.floor(rand() * (hi - lo + 1));
const pick = (list) => list[Math.floor(rand() * list.length)];
const cap = (s) => s[0].toUpperCase() + s.slice(1);

/** A sampler of `items` with weight 1/(rank+shift). */
function zipf(items, shift) {
  const table = new Uint32Array(1 << 20),
    total = items.reduce((t, _, i) => t + 1 / (i + shift), 0);
  let sum = 0;
  for (const i of items.keys()) {
    const from = Math.round(sum * table.length);
    sum += 1 / (i + shift) / total;
    table.fill(i, from, Math.round(sum * table.length));
  }
  return () => items[table[Math.floor(rand() * table.length)]];
}
const ONSET = "b c d f g h j k l m n p r s t v w br ch cl dr fl gr pl pr sh st th tr".split(" ");
const VOWEL = "a e i o u a e i o ea ou".split(" "),
  CODA = ["", "", "", "", "n", "r", "s", "t", "l", "m", "nd"];
const coin = (n) => Array.from({ length: n }, () => pick(ONSET) + pick(VOWEL) + pick(CODA)).join("");

const vocabulary = new Set(
  (
    "the to a of and is i in that it you for this not with be on have but if are as or can from " +
    "would do an so what there at by will use one all just no which when about like some file more does work then only " +
    "should problem think code server time way need version error system patch build group message article thread kernel " +
    "compiler buffer network release memory library config function header package install emacs score cache socket " +
    "crash driver parser unicode license benchmark regression protocol"
  ).split(" "),
);
while (vocabulary.size < 50000) vocabulary.add(coin(vocabulary.size < 1500 ? 1 : vocabulary.size < 25000 ? 2 : 3));
const WORDS = [...vocabulary],
  word = zipf(WORDS, 2),
  topicWord = zipf(WORDS.slice(50, 20000), 20);
const ACCENTED = ["café", "naïve", "Größe", "señal", "smörgås", "déjà"],
  WIDE = ["日本語", "привет", "δοκιμή"];

function line(width = 70) {
  let s = word();
  for (;;) {
    const r = rand(),
      next = r < 0.07 ? `. ${cap(word())}` : r < 0.12 ? `, ${word()}` : ` ${word()}`;
    if (s.length + next.length > width) return s;
    s += next;
  }
}
function paragraph() {
  const lines = [cap(line())];
  for (let n = int(0, 6); n > 0; n--) lines.push(line());
  return [...lines, `${line(int(15, 65))}.`];
}
const hex = (byte) => `=${byte.toString(16).toUpperCase().padStart(2, "0")}`;
function encodedWords(text) {
  if (/^[ -~]*$/.test(text)) return text;
  const latin = /^[ -\xff]*$/.test(text);
  return text
    .match(/.{1,18}/gu)
    .map((chunk) =>
      latin
        ? `=?ISO-8859-1?Q?${chunk.replace(/[^A-Za-z0-9]/g, (c) => (c === " " ? "_" : hex(c.charCodeAt(0))))}?=`
        : `=?UTF-8?B?${Buffer.from(chunk).toString("base64")}?=`,
    )
    .join("\n ");
}

const authors = Array.from({ length: Math.max(12, Math.round(N / 20)) }, (_, i) => {
  const first = coin(int(1, 2)),
    last = coin(2),
    host = `${coin(2)}.example`,
    address = `${first}.${last}@${host}`;
  const name = `${cap(first)} ${cap(last)}${i % 40 === 7 ? pick(["é", "ø", "ür", "ić"]) : ""}`,
    encoded = encodedWords(name);
  return {
    name,
    host,
    address,
    zone: pick([0, 0, 60, 60, 120, -300, -360, -480, 330, 540]),
    from: encoded === name && i % 15 === 9 ? `${address} (${name})` : `${encoded} <${address}>`,
    agent: pick(["Gnus/5.13", "slrn/1.0.3", "tin/2.6.2", "Mozilla Thunderbird", "Pan/0.154"]),
    signature: rand() < 0.7 ? ["-- ", `${name}  https://${host}/~${first}`, `"${cap(line(60))}."`] : [],
  };
});
const author = zipf(authors, 3);

function topic() {
  const words = Array.from({ length: int(3, 7) }, (_, i) => (i % 2 && rand() < 0.6 ? word() : topicWord()));
  if (rand() < 0.028) words.splice(1, 0, pick(rand() < 0.6 ? ACCENTED : WIDE));
  return (
    pick(["", "", "", "", "", "", "", "", "[ANN] ", "[PATCH] "]) + cap(words.join(" ")) + (rand() < 0.2 ? "?" : "")
  );
}

// Plan the threads. A "lost" article is referred to, but never written.
const plan = [],
  SPAN = Math.max(86400 * 3, N * 600),
  MAX_THREAD = Math.max(8, Math.min(2000, N / 10));
let serial = 0;
while (plan.length < N) {
  const size = Math.min(MAX_THREAD, Math.ceil(4 * ((1 - rand()) ** (-1 / 1.4) - 1)) || 1);
  const thread = [],
    chaining = 0.45 + 0.53 * rand(),
    start = rand() * SPAN;
  while (thread.length < size && plan.length < N) {
    const parent = !thread.length ? null : rand() < chaining ? thread.at(-1) : pick(thread),
      by = author();
    const drift = parent && rand() < 0.02,
      base = parent && !drift ? parent.base : topic();
    const article = {
      parent,
      by,
      lost: rand() < 0.05,
      base: drift ? `${base} (was: ${parent.base.replace(/ \(was: .*/, "")})` : base,
      reply: Boolean(parent) && !drift,
      time: parent ? parent.time + 60 - Math.log(1 - rand()) * 14400 : start,
      id: `<${(++serial).toString(36)}.${int(1e8, 2e9).toString(36)}.s${seed}@${by.host}>`,
    };
    thread.push(article);
    if (!article.lost) plan.push(article);
  }
}
plan.sort((a, b) => a.time - b.time);

function references(article) {
  // the root and the nearest 19 ancestors
  const ids = [];
  for (let p = article.parent; p; p = p.parent) if (ids.length < 19 || !p.parent) ids.push(p.id);
  return ids.reverse().join("\n ");
}
function dateHeader(seconds, zone) {
  const abs = Math.abs(zone),
    digits = String(Math.floor(abs / 60) * 100 + (abs % 60)).padStart(4, "0");
  return new Date((seconds + zone * 60) * 1000).toUTCString().replace("GMT", (zone < 0 ? "-" : "+") + digits);
}
function text(article, index) {
  const { parent } = article,
    lines = [];
  let quoted = [];
  if (parent) {
    quoted = (parent.excerpt ?? paragraph()).map((l) => (l[0] === ">" ? ">" : "> ") + l);
    lines.push(`${parent.by.name} <${parent.by.address}> writes:`, "", ...quoted, "");
  }
  const own = paragraph();
  article.excerpt = [...quoted.filter((l) => !l.startsWith(">>>")).slice(-4), ...own];
  lines.push(...own, "");
  for (let n = rand() < 0.03 ? int(10, 40) : int(2, 6); n > 0; n--) lines.push(...paragraph(), "");
  if (index % 1000 === 0) lines.push("The rare word is zyzzyva.", "");
  return `${[...lines, ...article.by.signature].join("\n").trimEnd()}\n`;
}
function render(article, index, seconds) {
  const { by } = article,
    plain = text(article, index),
    r = rand();
  const textType = /\P{ASCII}/u.test(plain) ? "charset=utf-8\nContent-Transfer-Encoding: 8bit" : "charset=us-ascii";
  let type = `text/plain; ${textType}`,
    body = plain;
  if (r < 0.05) {
    const boundary = `=-=${index.toString(36)}=-=`;
    const second =
      r < 0.03
        ? `Content-Type: text/html; ${textType}\n\n<html><body><p>` +
          plain.replaceAll("<", "&lt;").replaceAll(">", "&gt;").replaceAll("\n\n", "</p>\n<p>") +
          "</p></body></html>\n"
        : `Content-Type: application/octet-stream\nContent-Disposition: attachment; filename="${topicWord()}.bin"\n` +
          "Content-Transfer-Encoding: base64\n\n" +
          Buffer.from(Array.from({ length: int(300, 4000) }, () => int(0, 255)))
            .toString("base64")
            .replace(/.{1,76}/g, "$&\n");
    body = `--${boundary}\nContent-Type: ${type}\n\n${plain}\n--${boundary}\n${second}\n--${boundary}--\n`;
    type = `multipart/${r < 0.03 ? "alternative" : "mixed"}; boundary="${boundary}"`;
  }
  return (
    `Path: news.${by.host}!not-for-mail\nFrom: ${by.from}\nNewsgroups: bench.big\n` +
    `Subject: ${article.reply ? "Re: " : ""}${encodedWords(article.base)}\nDate: ${dateHeader(seconds, by.zone)}\n` +
    `Message-ID: ${article.id}\n${article.parent ? `References: ${references(article)}\n` : ""}` +
    `User-Agent: ${by.agent}\nMIME-Version: 1.0\nContent-Type: ${type}\nLines: ${body.split("\n").length - 1}\n\n${body}`
  );
}

if (maildir) for (const sub of ["cur", "new", "tmp"]) mkdirSync(`${maildir}/${sub}`, { recursive: true });
const fd = openSync(out, "w"),
  shift = END - plan.at(-1).time;
let pending = "";
plan.forEach((article, index) => {
  const seconds = Math.floor(article.time + shift),
    message = render(article, index, seconds);
  const [day, date, month, year, clock] = new Date(seconds * 1000).toUTCString().split(/,? /);
  pending +=
    `From ${article.by.address} ${day} ${month} ${date.replace(/^0/, " ")} ${clock} ${year}\n` +
    message.replace(/^>*From /gm, ">$&") +
    "\n"; // mboxrd quoting
  if (pending.length > 1 << 16) {
    writeFileSync(fd, pending);
    pending = "";
  }
  if (maildir) writeFileSync(`${maildir}/cur/${seconds}.M${index}.corpus:2,`, message);
});
writeFileSync(fd, pending);
closeSync(fd);
