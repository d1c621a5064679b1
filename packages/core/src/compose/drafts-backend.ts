import type { Backend, Host } from "../backend.ts";
import { Ranges } from "../marks/ranges.ts";
import { TopiError } from "../support/errors.ts";
import { keyName } from "../support/key-hash.ts";
import { allRecords, DRAFTS, type DraftRecord, describeRecord, readRecord, removeRecord } from "./draft-record.ts";
import { splitDraft, valuesOf, withFields } from "./draft-text.ts";

/** The field by which an article of the group names its draft. */
export const DRAFT_FIELD = "X-Topi-Draft";

export function openDrafts(host: Host): Backend {
  const { records } = host;
  const numbered = () => {
    const ids = records.keys(DRAFTS);
    return new Map(Array.from(host.number("", ids), (number, i) => [number, ids[i]]));
  };
  const bytesOf = (id: string | undefined) => {
    const record = id && readRecord(records, id);
    return record ? articleOf(id, record) : undefined;
  };

  return {
    // Unlisted while it is empty, so that those who only read never see it.
    groups: async () => (records.keys(DRAFTS).length ? [{ name: "", description: "Messages not yet sent" }] : []),
    async check(group) {
      if (group) throw new TopiError("not-found", `The drafts have no group named ${group}`);
      const all = allRecords(records);
      return {
        articles: all.length ? Ranges.of(numbered().keys()) : Ranges.empty,
        edition: keyName(all.map(([id, { saved }]) => `${id} ${saved}`).join()),
        // A draft that has been looked at still waits, so it stays in sight.
        marks: { read: Ranges.empty },
      };
    },
    async *headers(_, wanted) {
      yield [...numbered()].flatMap(([number, id]) => {
        const bytes = wanted.has(number) && bytesOf(id);
        return bytes ? [{ number, bytes }] : [];
      });
    },
    async article(_, number) {
      const bytes = bytesOf(numbered().get(number));
      if (!bytes) throw new TopiError("not-found", `There is no draft ${number}`);
      return bytes;
    },
    marks: { kinds: ["read"], update: async () => {} },
    storage: {
      async append(_, bytes) {
        const draft = await (await import("./outbox.ts")).keepAsDraft(records, bytes);
        return [...numbered()].find(([, id]) => id === draft.id)?.[0] ?? 0;
      },
      async delete(_, articles) {
        for (const [number, id] of numbered()) if (articles.has(number)) removeRecord(records, id);
      },
    },
  };
}

/** A draft for reading: its text as it was written, under a line that says how it stands. */
function articleOf(id: string, record: DraftRecord): Buffer {
  const { fields, body } = splitDraft(record.text);
  const head = withFields(fields, {
    Date: new Date(record.saved).toUTCString(),
    "Message-ID": record.messageId ?? `<${id}@drafts.invalid>`,
    "Content-Type": "text/plain; charset=utf-8",
    "Content-Transfer-Encoding": "8bit",
    [DRAFT_FIELD]: id,
  });
  const files = [...valuesOf(fields, "attach"), ...valuesOf(fields, "enclose")].map((name) => `With ${name}`);
  const notes = [describeRecord(record), record.concealed && "The text is stored encrypted", ...files].filter(Boolean);
  const lines = [...head.map(({ name, value }) => `${name}: ${value}`), "", ...notes.map((note) => `[${note}]`)];
  return Buffer.from(`${lines.join("\n")}\n${notes.length ? "\n" : ""}${body}`);
}
