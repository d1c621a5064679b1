import type { Invitation } from "../calendar/invitation.ts";
import { lineText } from "../layout/line.ts";
import { findLinks } from "../layout/links.ts";
import type { Caller } from "../security/gnupg.ts";
import { TopiError } from "../support/errors.ts";
import { asBuffer } from "../support/files.ts";
import { type Field, fieldValue, readHead } from "./head.ts";
import { renderSection } from "./render.ts";
import { savePart } from "./save.ts";
import { type Body, type Part, type Reading, readBody, type Section } from "./sections.ts";
import type { Verdict } from "./verdicts.ts";

/** A fetched and decoded article. */
export class Article {
  /** Undefined for one that was found outside the group. */
  readonly number: number | undefined;
  /** Exactly as the backend has it. */
  readonly bytes: Uint8Array;
  readonly fields: readonly Field[];
  readonly parts: readonly Part[];
  /** Whether it has something signed or encrypted for `unseal` to open. */
  readonly sealed: boolean;
  /** One for each piece that `unseal` opened, or failed to. */
  readonly verdicts: readonly Verdict[];
  /** @internal */
  readonly invitations: readonly Invitation[];
  /** @internal */
  readonly sections: readonly Section[];

  /** Whether it is a preview, which lacks the content of its attachments. @internal */
  readonly partial: boolean;
  /** @internal */
  readonly reading: Reading;
  readonly #htmlLinks: readonly string[];

  /** @internal */
  static async parse(bytes: Uint8Array, number?: number, partial = false, reading: Reading = {}): Promise<Article> {
    const { fields, body } = await readBody(bytes, partial, reading);
    return new Article(number, bytes, fields, body);
  }

  private constructor(number: number | undefined, bytes: Uint8Array, fields: Field[], body: Body) {
    this.number = number;
    this.bytes = bytes;
    this.fields = fields;
    this.parts = body.parts;
    this.sections = body.sections;
    this.sealed = body.sealed;
    this.verdicts = body.verdicts;
    this.invitations = body.invitations;
    this.partial = body.partial;
    this.reading = body.reading;
    this.#htmlLinks = body.links.all;
  }

  get subject(): string {
    return this.header("subject") ?? "";
  }

  get from(): string {
    return this.header("from") ?? "";
  }

  /** The body, unwrapped, with a line for each attachment. */
  get text(): string {
    const texts = this.sections.map((section) => {
      if ("text" in section) return section.text;
      return renderSection(section, { width: Infinity, headers: "usual" }).map(lineText).join("\n");
    });
    return texts.map((text) => (text.endsWith("\n") || !text ? text : `${text}\n`)).join("\n");
  }

  /** Its URLs, each once. The numbered links come first, in their order. */
  get links(): string[] {
    const others = this.sections.flatMap((section) => {
      if ("text" in section) return findLinks(section.text).map(({ url }) => url);
      return ("attachment" in section && section.attachment.url) || [];
    });
    return [...new Set([...this.#htmlLinks, ...others])];
  }

  /** The parts that are listed in the text, and not just shown as text. */
  get attachments(): Part[] {
    return this.sections.flatMap((section) => ("attachment" in section ? [section.attachment] : []));
  }

  /** The first field of this name, in any letter case. */
  header(name: string): string | undefined {
    return fieldValue(this.fields, name);
  }

  /** The same article, verified and decrypted by GnuPG. Its `bytes` stay as they were, and nothing is stored. */
  async unseal({ ask = async () => undefined, signal }: Partial<Caller> = {}): Promise<Article> {
    if (!this.sealed) return this;
    const { fields, body } = await readBody(this.bytes, this.partial, this.reading, { ask, signal });
    return new Article(this.number, this.bytes, fields, body);
  }

  /** The same article, read another way. @internal */
  reread(reading: Reading): Promise<Article> {
    return Article.parse(this.bytes, this.number, this.partial, { ...this.reading, ...reading });
  }

  /** The same, as the multipart that its body looks like, whatever its head says. @internal */
  repaired(): Promise<Article> {
    const { bodyStart } = readHead(this.bytes);
    const text = asBuffer(this.bytes).toString("latin1");
    const boundary = /^--([ !#-[\]-~]{0,69}[!#-[\]-~])\s*\ncontent-/im.exec(text.slice(bodyStart))?.[1];
    if (!boundary) throw new TopiError("not-found", "The body has nothing that looks like parts");
    const head = text.slice(0, bodyStart).replace(/^content-.*\r?\n(?:[ \t].*\r?\n)*/gim, "");
    const mended = `Content-Type: multipart/mixed; boundary="${boundary}"\n${head}${text.slice(bodyStart)}`;
    return Article.parse(Buffer.from(mended, "latin1"), this.number, this.partial, this.reading);
  }

  /** Writes a part into a directory, never over another file, and returns its path. */
  save(part: Part, directory: string): string {
    return savePart(part, directory);
  }
}
