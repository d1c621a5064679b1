import { createHash } from "node:crypto";
import { fieldValue, readHead } from "../article/head.ts";
import { Ranges } from "../marks/ranges.ts";
import type { Header } from "../overview/overview.ts";
import type { MailTable } from "../store/mail-table.ts";
import { asBuffer } from "../support/files.ts";
import type { Group } from "./group.ts";

/**
 * Finds the copies that an interrupted try left in a group, so that none is stored twice.
 * `before` is what the group held when that try began. Each copy is given out once.
 */
export async function landedSince(group: Group, before: Ranges): Promise<(print: string) => number | undefined> {
  await group.check();
  const copies = new Map<string, number[]>();
  for (const number of group.held.subtract(before)) {
    const key = fingerprint((await group.article(number)).bytes);
    copies.set(key, [...(copies.get(key) ?? []), number]);
  }
  return (print) => copies.get(print)?.shift();
}

/** Credits interrupted deliveries with the copies that they left in a group, before those are taken away. */
export async function noteLandings(mail: MailTable, group: Group): Promise<void> {
  for (const { source, key, plan } of mail.plans()) {
    const before = plan.targets[group.name];
    if (typeof before !== "string" || !(await landedSince(group, Ranges.parse(before)))(plan.fingerprint)) continue;
    mail.replacePlan(source, key, plan, { ...plan, targets: { ...plan.targets, [group.name]: null } });
  }
}

/** The same in every format: those change line ends, and add fields of their own. */
export function fingerprint(bytes: Uint8Array): string {
  const { fields, bodyStart } = readHead(bytes);
  const head = ["message-id", "from", "date", "subject"].map((name) => fieldValue(fields, name) ?? "");
  const body = asBuffer(bytes).toString("latin1", bodyStart).replaceAll("\r", "").trim();
  return createHash("sha256").update(JSON.stringify(head)).update(body, "latin1").digest("hex");
}

export async function headersOf(group: Group, articles: Ranges, signal?: AbortSignal): Promise<Header[]> {
  const headers = group.openHeaders();
  await headers.load(articles, signal);
  return Array.from(headers.overview.rows(articles), (row) => headers.overview.header(row));
}

export const numbersOf = (headers: readonly Header[]) => Ranges.of(headers.map(({ number }) => number));
