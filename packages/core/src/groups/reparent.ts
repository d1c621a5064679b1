import { readHead } from "../article/head.ts";
import { TopiError } from "../support/errors.ts";
import { asBuffer } from "../support/files.ts";
import type { Group } from "./group.ts";

/** Rewrites an article so that it answers another. Returns its number, which may be a new one. */
export async function reparent(group: Group, child: number, parent: number): Promise<number> {
  const [{ bytes }, above] = await Promise.all([group.article(child), group.article(parent)]);
  const idsIn = (name: string) => above.header(name)?.match(/<[!-;=?-~]+>/g) ?? [];
  const [id] = idsIn("message-id");
  if (!id) throw new TopiError("usage", "The parent has no Message-ID");
  const { bodyStart } = readHead(bytes);
  const head = asBuffer(bytes).toString("latin1", 0, bodyStart);
  const references = [...idsIn("references"), id];
  if (references.some((each) => each === /^message-id:\s*(<[^>]*>)/im.exec(head)?.[1])) {
    throw new TopiError("usage", "An article cannot answer itself, or what follows from it");
  }
  const end = head.includes("\r\n") ? "\r\n" : "\n";
  const rest = head.replace(/^(?:references|in-reply-to):.*\r?\n(?:[ \t].*\r?\n)*/gim, "");
  const fields = `References: ${references.join(`${end} `)}${end}In-Reply-To: ${id}${end}`;
  return group.replace(child, Buffer.concat([Buffer.from(fields + rest, "latin1"), bytes.subarray(bodyStart)]));
}
