// Topi's own parsers, for fuzzing and for measuring. Each has the words of its format, and a `read` that
// returns the lines it would show, if any. It may refuse its input only with a TopiError.
import { splitBabyl, splitMbox, splitMmdf, splitRnews } from "../../packages/backends/src/document/batches.ts";
import { burst } from "../../packages/backends/src/document/burst.ts";
import { newEntry } from "../../packages/backends/src/mbox/entry.ts";
import { parseNetrc } from "../../packages/backends/src/net/netrc.ts";
import { ReplyParser } from "../../packages/backends/src/nntp/replies.ts";
import { parseFeed } from "../../packages/backends/src/rss/formats/parse.ts";
import { readOpml } from "../../packages/backends/src/rss/opml.ts";
import { InputDecoder } from "../../packages/cli/src/terminal/input.ts";
import { parseAddresses } from "../../packages/core/src/article/addresses.ts";
import { Article } from "../../packages/core/src/article/article.ts";
import { rawFields } from "../../packages/core/src/article/head.ts";
import { renderArticle } from "../../packages/core/src/article/render.ts";
import { describeInvitation, readInvitations } from "../../packages/core/src/calendar/invitation.ts";
import { DECODERS } from "../../packages/core/src/decoding/decode.ts";
import { parseDate } from "../../packages/core/src/headers/date.ts";
import { decodeField } from "../../packages/core/src/headers/decode.ts";
import { authorName, baseSubject, fuzzySubjectKey } from "../../packages/core/src/headers/names.ts";
import { readEld } from "../../packages/core/src/interop/eld.ts";
import { fromEmacsRegexp } from "../../packages/core/src/interop/emacs-regexp.ts";
import { convertKillFile, looksLikeKillFile } from "../../packages/core/src/interop/kill-file.ts";
import { looksLikeNewsrc, readNewsrc } from "../../packages/core/src/interop/newsrc.ts";
import { ScoreFile } from "../../packages/core/src/interop/score-file.ts";
import { convertSlrn, looksLikeSlrn } from "../../packages/core/src/interop/slrn.ts";
import { convertTin, looksLikeTin } from "../../packages/core/src/interop/tin.ts";
import {
  gemtextToHtml,
  gopherMenuToHtml,
  LinkList,
  layoutHtml,
  lineText,
  parseHtml,
} from "../../packages/core/src/layout/index.ts";
import { parseQuery } from "../../packages/core/src/search/query.ts";
import { TopiError } from "../../packages/core/src/support/errors.ts";
import { decodeTextFile } from "../../packages/core/src/text/charset.ts";
import { present } from "../../packages/core/src/washing/present.ts";
import { TREATMENTS, treatmentsOn } from "../../packages/core/src/washing/treatments.ts";

export const WIDTH = 40;
const BASE = "gopher://example.org/1/";
const SEPARATOR = "From a@b Mon Jan  6 12:00:00 2020\n";

const raw = (text) => Buffer.from(text, "latin1");
const page = async (html) => layoutHtml(await parseHtml(html, new LinkList(), BASE), WIDTH).map(lineText);

async function shown(bytes, on = treatmentsOn({})) {
  const article = await Article.parse(bytes);
  const view = { width: WIDTH, height: 5, more: {}, opened: new Map(), picture() {}, dateFormat: "%F" };
  return present({ ...view, article, on, visibleHeaders: ["subject", "from", "date"] }).map(lineText);
}

/** `starts` are beginnings that take a parser past its first checks. `words` are parted by "¦". */
function parser(starts, words, read) {
  return {
    starts,
    words: [...words.split("¦"), " ", "\n", "a", "1"],
    async read(text) {
      try {
        return (await read(text)) ?? [];
      } catch (error) {
        if (error instanceof TopiError) return [];
        throw error;
      }
    },
  };
}

const washed = await Article.parse(raw("Subject: a\n\n"));
const MULTIPART = "Content-Type: multipart/mixed; boundary=b\n\n";

export const PARSERS = {
  NNTP: parser(["", "220 a\r\n"], "220 a\r\n¦430¦.¦\r\n¦\r¦.\r\n¦..", (text) => {
    const replies = new ReplyParser();
    for (let at = 0; at < text.length; at += 1400) {
      replies.push(raw(text.slice(at, at + 1400)));
      while (replies.next((code) => code === 220));
    }
  }),
  mailboxes: parser(
    ["", SEPARATOR],
    `${SEPARATOR}¦From ¦>¦ Mon ¦To: a\n¦\r\n¦\x1f¦\x0c\n¦1,,\n¦*** EOOH ***\n¦\x01\x01\x01\x01\n¦#! rnews 9\n`,
    (text) => {
      for (const split of [splitMbox, splitBabyl, splitMmdf, splitRnews]) split(raw(text));
      newEntry(raw(text), []);
    },
  ),
  digests: parser(
    ["Subject: a\n\n", MULTIPART],
    `${"-".repeat(30)}\n\n¦-¦-- Forwarded message\n¦From: a\nSubject: b\n\n¦End of ¦--b\n`,
    async (text) => void (await burst(raw(text))),
  ),
  headers: parser(
    ["", "=?utf-8?q?"],
    '=?¦?=¦=?utf-8?b?¦=?iso-2022-jp?q?¦=1B$B¦=?utf-16?b?¦\xe9¦"¦\\¦(¦)¦<¦>¦[¦]¦,¦:¦Re:¦\n ¦Jan¦-¦@',
    (text) => {
      const value = decodeField(raw(text));
      for (const read of [parseAddresses, authorName, baseSubject, fuzzySubjectKey]) read(value);
      parseDate(raw(text));
      rawFields(raw(`To: a${text}`));
    },
  ),
  MIME: parser(
    ["", "Subject: ", "Content-Type: text/plain", `${MULTIPART}--b\n`],
    `${MULTIPART}¦--b\n¦--b--\n¦Content-Type: message/rfc822\n\n¦Content-Transfer-Encoding: base64\n¦` +
      'Content-Transfer-Encoding: quoted-printable\n\n¦; format=flowed¦; name*0*=¦; charset=utf-7¦=¦"¦\r¦To: a@b.c\n',
    async (text) => {
      const article = await Article.parse(raw(text));
      return renderArticle(article, { width: WIDTH, headers: "all" }).map(lineText);
    },
  ),
  "plain text": parser(
    ["", "http://a"],
    "> ¦\t¦\f¦\b¦*a* ¦_¦a@b.c ¦<¦http://a ¦)¦.¦-- \n¦@@ -1\n¦日¦\u0301¦\u200d¦👍¦[+1 quoted lines]¦-----BEGIN PGP MESSAGE-----\n",
    (text) => shown(Buffer.from(`Subject: a\n\n${text}`)),
  ),
  washing: parser(
    ["", "http://a\n", "-- \n"],
    `> ¦=41¦=¦~{¦~}¦=?a?q?b?=¦=?¦http://a¦/¦.¦\b¦:)¦^M¦-- \n¦${"_".repeat(20)}\n¦unsubscribe¦${"QUJD".repeat(4)}\n¦` +
      "-----BEGIN PRIVACY-ENHANCED MESSAGE-----\n¦Re: ¦[",
    (text) => {
      const circumstances = { article: washed, dateFormat: "%F" };
      const fields = ["Subject", "Date"].map((name) => ({ name, value: text }));
      for (const treatment of Object.values(TREATMENTS)) {
        treatment.text?.(text, circumstances);
        treatment.head?.(fields, circumstances);
      }
    },
  ),
  HTML: parser(
    ["", "<pre>", "<table><tr><td>"],
    '<table>¦<tr>¦<td>¦<td colspan=99 rowspan=99>¦</table>¦<ul><li>¦<blockquote>¦<b>¦<p>¦<br>¦<a href="/a">¦<img alt="¦<input value="¦">¦&#27;¦<¦日¦\t',
    page,
  ),
  gemtext: parser([""], "=> ¦```¦#¦* ¦>¦\t¦<¦//a¦\r", (text) => page(gemtextToHtml(text, "both"))),
  gopher: parser(["", "1a\t"], "\t¦i¦7¦URL:¦/¦.¦:¦<¦%¦\r\n¦1a\t/\th\t70\n", (text) =>
    page(gopherMenuToHtml(text, BASE)),
  ),
  feeds: parser(
    ["<rss><channel><item>", "<feed><entry><title type='html'>", "<opml><body>", '{"items":['],
    `<item>¦</item>¦<title>¦</a>¦<a ¦<¦>¦"¦=¦&¦&lt;¦<![CDATA[¦<!--¦<!ENTITY a "¦<outline xmlUrl="http://a">¦{"id":1},¦]}`,
    (text) => void (text.startsWith("<opml") ? readOpml(raw(text)) : parseFeed(raw(text), { name: "feed" })),
  ),
  calendars: parser(
    ["BEGIN:VCALENDAR\nBEGIN:VEVENT\n", "BEGIN:VCALENDAR\nBEGIN:VEVENT\nDTSTART"],
    'BEGIN:VEVENT\n¦END:VEVENT\n¦DTSTART¦;TZID=¦:¦20200106T120000¦99999999¦\nRRULE:FREQ=¦\nDURATION:P¦W¦"¦\\¦\nATTENDEE:',
    (text) => void readInvitations(text).map(describeInvitation),
  ),
  Lisp: parser(
    ["", '(("subject" ', "(setq gnus-newsrc-alist '("],
    '(¦)¦"¦\\¦ . ¦?¦#¦;¦nil ¦("a" 1 nil r)¦("a" 3 ((1 . 2)))¦\\x110000¦\\377¦(files ¦-¦e',
    (text) => {
      readEld(text);
      new ScoreFile("all.SCORE", text);
    },
  ),
  "Emacs regexps": parser([""], "\\(¦\\)¦\\|¦\\{1,2\\}¦\\{¦\\¦[¦]¦[:alpha:]¦[:¦^¦$¦*¦?¦-¦\\1¦\\<¦\\s¦.", (text) => {
    try {
      fromEmacsRegexp(text, false).test("a");
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
    }
  }),
  newsrc: parser(["", "a: "], "a: 1\n¦:¦!¦-¦,¦1-2,¦options¦99999999999999999999", (text) => {
    looksLikeNewsrc(text);
    readNewsrc(text);
  }),
  "kill files": parser(
    ["", "[*]\nScore: 1\n", "group=*\nscore=1\n"],
    '[¦]¦*¦Score: 1\n¦Subject: ¦~¦{:\n¦}\n¦Expires: ¦subj=¦group=¦/¦:j¦(gnus-kill "From" "¦")¦\\',
    (text) => {
      for (const looks of [looksLikeSlrn, looksLikeTin, looksLikeKillFile]) looks(text);
      convertSlrn(text, () => undefined);
      convertTin(text);
      convertKillFile(text);
    },
  ),
  authinfo: parser([""], "machine ¦password ¦\"¦'¦\\¦#¦macdef ¦default", (text) => void parseNetrc(text)),
  charsets: parser(["", "\xff\xfe"], "\0¦\xe9¦\xc3\xa9¦\x1b$B¦\r¦-*- coding: ¦utf-7 ¦constructor ", (text) => {
    decodeTextFile(raw(text));
  }),
  queries: parser(
    [""],
    '(¦)¦-¦"¦ or ¦ not ¦from:¦since:¦score:¦mark:¦<¦@¦*¦constructor¦2020-',
    (text) => void parseQuery(text),
  ),
  keys: parser(["", "\x1b[200~"], "\x1b¦[¦O¦;¦~¦<¦M¦\x1b[201~¦\x1b]11;rgb:¦/¦\x07¦👍", (text) => {
    const decoder = new InputDecoder();
    const inputs = (text.match(/.{1,1024}/gs) ?? []).flatMap((chunk) => decoder.push(chunk));
    // Keys are echoed by their names. Marks of direction are the user's to type.
    return [...inputs, ...decoder.flush()].flatMap(({ key }) => key?.replace(/\p{Cf}/u, "") ?? []);
  }),
  "yEnc, uu, shar, BinHex": parser(
    ["=ybegin size=1 name=a\n", "begin 644 a\n", "cat >a <<E\n", "(This file must be converted\n:"],
    "=ybegin ¦=ypart begin=1\n¦\n=yend size=1\n¦=¦M¦#86)C\n¦\nend\n¦E\n¦cat >>a <<E\na\nE\n¦:¦!¦N2q3rj$r¦%!",
    (text) => {
      const lines = text.split("\n");
      for (const decode of Object.values(DECODERS)) {
        try {
          decode(lines);
        } catch (error) {
          if (!(error instanceof TopiError)) throw error;
        }
      }
    },
  ),
};
