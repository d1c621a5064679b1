import { type Head, Ranges, TopiError } from "@topi/core";
import type { ImapAttribute } from "imapflow";
import { atom, listOf, type RawResponse, textOf } from "./client.ts";
import { bytesOf, type Fetched, fetchItems, peek } from "./commands.ts";
import type { Selected } from "./session.ts";

const FIELDS = "SUBJECT FROM DATE MESSAGE-ID REFERENCES IN-REPLY-TO TO CC XREF".split(" ");
/** A message smaller than this is fetched whole, and a part smaller than this is in its preview. */
const LARGE_MESSAGE = 200_000;
const LARGE_PART = 20_000;
const BASE64_LINE = 78;
/** The answer to `fetchHeads` from a server that keeps to the order asked for, and the sizes at the end of each part. */
const USUAL_REPLY =
  /^\* \d+ FETCH \(UID (\d+) RFC822\.SIZE (\d+) BODY (\(.*\)) BODY\[HEADER\.FIELDS [^\]]*\] \{\d+\}\r\n\)$/;
const LEAF_END = /" (\d+)(?: (\d+))?\)/g;

/** A node of BODYSTRUCTURE (RFC 3501 §7.4.2). */
interface Node {
  readonly section: string;
  readonly children: readonly Node[];
  readonly boundary?: string;
  readonly isText: boolean;
  readonly isBase64: boolean;
  readonly size: number;
  readonly lines: number;
}

function parseStructure(attribute: ImapAttribute | undefined, section = ""): Node {
  const list = listOf(attribute);
  const count = Math.max(
    0,
    list.findIndex((each) => !Array.isArray(each)),
  );
  const children = list.slice(0, count).map((child, i) => parseStructure(child, `${section}${section && "."}${i + 1}`));
  const parameters = listOf(list[count + 1]).map(textOf);
  const type = count ? "" : `${textOf(list[0])}/${textOf(list[1])}`.toLowerCase();
  const size = count ? 0 : Number(textOf(list[6]));
  const stated = type.startsWith("text/") ? list[7] : type === "message/rfc822" ? list[9] : undefined;
  return {
    section,
    children,
    boundary: parameters.find((_, i) => i % 2 === 1 && parameters[i - 1].toLowerCase() === "boundary"),
    isText: /^text\/(?:plain|html)$/.test(type) && textOf(listOf(list[9])[0]).toLowerCase() !== "attachment",
    isBase64: !count && textOf(list[5]).toLowerCase() === "base64",
    size,
    lines: children.reduce(
      (sum, child) => sum + child.lines,
      stated ? Number(textOf(stated)) : Math.ceil(size / BASE64_LINE),
    ),
  };
}

export async function fetchHeads({ client, numbering }: Selected, numbers: Ranges): Promise<Head[]> {
  const items = [atom("RFC822.SIZE"), atom("BODY"), peek("HEADER.FIELDS", FIELDS)];
  const heads: Head[] = [];
  const add = (uid: number, size: number, lines: number, fields: Uint8Array = new Uint8Array()) =>
    heads.push({
      number: numbering.number(uid),
      bytes: Buffer.concat([Buffer.from(`Lines: ${lines}\r\n`), fields]),
      size,
    });
  const skim = ({ payload, literals = [] }: RawResponse) => {
    const [, uid, size, structure] = (literals.length === 1 && USUAL_REPLY.exec(payload.toString("latin1"))) || [];
    if (!uid || /"message"|\\/i.test(structure)) return false;
    let lines = 0;
    for (const [, bytes, stated] of structure.matchAll(LEAF_END))
      lines += Number(stated ?? Math.ceil(Number(bytes) / BASE64_LINE));
    return add(Number(uid), Number(size), lines, literals[0]) > 0;
  };
  for (const [uid, fetched] of await client.skimming(skim, () => fetchItems(client, numbering.uids(numbers), items))) {
    if (!fetched.has("BODY[HEADER.FIELDS]")) continue;
    add(
      uid,
      Number(textOf(fetched.get("RFC822.SIZE"))),
      parseStructure(fetched.get("BODY")).lines,
      bytesOf(fetched.get("BODY[HEADER.FIELDS]")),
    );
  }
  return heads;
}

export async function fetchMessage(selected: Selected, number: number): Promise<Buffer> {
  const bytes = bytesOf((await fetchOne(selected, number, [peek()])).get("BODY[]"));
  if (!bytes) throw missing(number);
  // What a server may answer when it cannot read a message (RFC 2180 §4.1.3). A move must not take it for the message.
  if (bytes.length === 0) throw new TopiError("protocol", `The server sent nothing for message ${number}`);
  return bytes;
}

/** Puts a large multipart message together again without its attachments. */
export async function fetchPreview(selected: Selected, number: number): Promise<Buffer | undefined> {
  const root = parseStructure((await fetchOne(selected, number, [atom("BODYSTRUCTURE")])).get("BODYSTRUCTURE"));
  const flatten = (node: Node): Node[] => [node, ...node.children.flatMap(flatten)];
  const nodes = flatten(root);
  const isOmitted = ({ isText, size }: Node) => !isText && size > LARGE_PART;
  const saved = nodes.filter(isOmitted).reduce((sum, { size }) => sum + size, 0);
  const isWellFormed =
    root.children.length > 0 && nodes.every(({ children, boundary }) => boundary || !children.length);
  if (saved < LARGE_MESSAGE || !isWellFormed) return undefined;

  const headOf = ({ section }: Node) => (section ? `${section}.MIME` : "HEADER");
  const bodies = nodes.filter((node) => !node.children.length && !isOmitted(node)).map(({ section }) => section);
  const fetched = await fetchOne(
    selected,
    number,
    [...nodes.map(headOf), ...bodies].map((section) => peek(section)),
  );
  const piece = (section: string) => bytesOf(fetched.get(`BODY[${section}]`))?.toString("latin1") ?? "";
  const assemble = (node: Node): string => {
    const decodedSize = node.isBase64 ? Math.round((node.size * 57) / BASE64_LINE) : node.size;
    if (isOmitted(node)) return `X-Topi-Omitted: ${decodedSize}\r\n${piece(headOf(node))}`;
    if (!node.children.length) return piece(headOf(node)) + piece(node.section);
    const parts = node.children.map((child) => `--${node.boundary}\r\n${assemble(child)}\r\n`);
    return `${piece(headOf(node))}${parts.join("")}--${node.boundary}--\r\n`;
  };
  return Buffer.from(assemble(root), "latin1");
}

async function fetchOne({ client, numbering }: Selected, number: number, items: unknown[]): Promise<Fetched> {
  const uids = numbering.uids(Ranges.of([number]));
  const fetched = (await fetchItems(client, uids, items)).get(uids.min ?? 0);
  if (!fetched) throw missing(number);
  return fetched;
}

function missing(number: number): TopiError {
  return new TopiError("not-found", `The mailbox has no message ${number}`);
}
