import { Article } from "../article/article.ts";
import { fragmentParameter } from "../article/fragment.ts";
import { readHead } from "../article/head.ts";
import { TopiError } from "../support/errors.ts";
import { asBuffer } from "../support/files.ts";
import { unbinhex } from "./binhex.ts";
import { type DecodedFile, type Decoder, damaged } from "./file.ts";
import { unshar } from "./shar.ts";
import { uudecode } from "./uu.ts";
import { ydecode } from "./yenc.ts";

function postScript(lines: readonly string[]): DecodedFile[] {
  const start = lines.findIndex((line) => line.startsWith("%!"));
  const end = lines.findLastIndex((line) => line.startsWith("%%EOF")) + 1 || lines.length;
  return start < 0
    ? []
    : [{ name: "document.ps", bytes: Buffer.from(`${lines.slice(start, end).join("\n")}\n`, "latin1") }];
}

/** By the name's ending, for mailcap. */
function typeOfFile(name: string): string {
  const ending = name.replace(/.*\./s, "").toLowerCase().replace("jpg", "jpeg");
  if (/^(?:png|gif|jpeg|webp)$/.test(ending)) return `image/${ending}`;
  const type = new Map([
    ["ps", "postscript"],
    ["pdf", "pdf"],
    ["zip", "zip"],
  ]).get(ending);
  return /^(?:txt|[ch]|sh|el|readme|makefile)$/.test(ending) ? "text/plain" : `application/${type ?? "octet-stream"}`;
}

export const DECODERS = {
  uu: uudecode,
  yenc: ydecode,
  shar: unshar,
  binhex: unbinhex,
  postscript: postScript,
} satisfies Record<string, Decoder>;

/**
 * Decodes a series of articles, given in order, into one whose attachments are the files. With no `format`,
 * it is whichever is there, or the message that was split into them (message/partial).
 */
export async function decodeArticles(articles: readonly Article[], format?: keyof typeof DECODERS): Promise<Article> {
  const whole = reassemble(articles);
  if (whole && !format) return Article.parse(whole);
  const lines = (whole ? [await Article.parse(whole)] : articles).flatMap(({ parts, bytes }) => {
    // 8-bit data may have been taken for text in some charset, so the bytes are gone back to.
    const bodies = parts.length ? parts.map(({ content }) => content) : [bodyOf(bytes)];
    return bodies.flatMap((body) =>
      asBuffer(body)
        .toString("latin1")
        .replace(/\r?\n$/, "")
        .split(/\r?\n/),
    );
  });
  for (const decode of format ? [DECODERS[format]] : [ydecode, uudecode, unshar, unbinhex]) {
    const files = decode(lines);
    if (files.length) return Article.parse(asMessage(articles[0].subject, files));
  }
  throw new TopiError("not-found", "There is nothing of that kind to decode here");
}

const bodyOf = (bytes: Uint8Array) => bytes.subarray(readHead(bytes).bodyStart);

/** Each with its line end. */
const fieldsOf = (bytes: Uint8Array): string[] =>
  asBuffer(bytes)
    .toString("latin1", 0, readHead(bytes).bodyStart)
    .match(/^\S.*\r?\n(?:[ \t].*\r?\n)*/gm) ?? [];

/** A joined message has these fields from inside its first fragment, and the rest from that fragment's own head. */
const ENCLOSED = /^(?:content-[^:]*|subject|message-id|encrypted|mime-version):/i;

/** RFC 2046 §5.2.2. Undefined if the articles are no such fragments. */
function reassemble(articles: readonly Article[]): Buffer | undefined {
  const id = articles.map((article) => fragmentParameter(article, "id")).find(Boolean);
  if (!id) return undefined;
  const own = articles.filter((article) => fragmentParameter(article, "id") === id);
  const fragments = new Map(own.map((article) => [Number(fragmentParameter(article, "number")), article.bytes]));
  const total = Math.max(...own.map((article) => Number(fragmentParameter(article, "total") ?? 0))) || Infinity;
  const bodies: Uint8Array[] = [];
  for (let number = 1; number <= total; number++) {
    const fragment = fragments.get(number);
    if (!fragment) throw damaged("The message", `lacks part ${number}`);
    if (number === 1) {
      const inner = bodyOf(fragment);
      const head = [
        ...fieldsOf(fragment).filter((field) => !ENCLOSED.test(field)),
        ...fieldsOf(inner).filter((field) => ENCLOSED.test(field)),
      ];
      bodies.push(Buffer.from(`${head.join("")}\n`, "latin1"), bodyOf(inner));
    } else bodies.push(bodyOf(fragment));
  }
  return Buffer.concat(bodies);
}

function asMessage(subject: string, files: readonly DecodedFile[]): Buffer {
  const encoded = (text: string) => Buffer.from(text).toString("hex").replace(/../g, "%$&");
  const parts = files.map(
    ({ name, bytes }) =>
      `--=\nContent-Type: ${typeOfFile(name)}\nContent-Disposition: attachment; filename*=utf-8''${encoded(name)}\n` +
      `Content-Transfer-Encoding: base64\n\n${asBuffer(bytes).toString("base64").replace(/.{76}/g, "$&\n")}\n`,
  );
  const head = `Subject: =?utf-8?b?${Buffer.from(subject).toString("base64")}?=\nContent-Type: multipart/mixed; boundary="="\n`;
  return Buffer.from(`${head}\n${parts.join("")}--=--\n`);
}
