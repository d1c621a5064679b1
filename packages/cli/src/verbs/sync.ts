import { count, TopiError } from "@topi/core";
import { JSON_FLAG, type Verb } from "./verb.ts";

export const sync: Verb = {
  operands: [],
  doc: "Merge subscriptions, topics, marks and scores with other machines'.",
  flags: {
    folder: { value: "DIRECTORY", doc: "Sync through this directory, whatever the config says." },
    mailbox: { value: "GROUP", doc: "Sync through this mailbox, such as work:Topi." },
    json: JSON_FLAG,
  },

  async run({ flags: { folder, mailbox, json }, out, reader }) {
    if (folder && mailbox) throw new TopiError("usage", "Give --folder or --mailbox, not both");
    const place = folder ? { folder: String(folder) } : mailbox ? { mailbox: String(mailbox) } : undefined;
    const report = await (await reader()).sync(place);
    await (json ? out.json(report) : out.line(`Sent ${count(report.sent, "change")}, received ${report.received}`));
  },
};
