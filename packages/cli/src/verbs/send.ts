import { readFileSync } from "node:fs";
import { buffer } from "node:stream/consumers";
import { fileError, isKind, printable, type Sent, TopiError } from "@topi/core";
import { complain, type Output } from "./output.ts";
import { JSON_FLAG, type Verb } from "./verb.ts";

export const send: Verb = {
  operands: ["[FILE]"],
  doc: "Post or mail a written message, by its headers.",
  flags: {
    at: { value: "TIME", doc: "Queue it until then: 0m, 3h, 2d, 17:30 or 2031-05-01." },
    queued: { doc: "Send what is queued and due, and read no message." },
    json: JSON_FLAG,
  },

  async run({ operands: [file], flags, out, reader }) {
    if (flags.queued && (file || flags.at)) throw new TopiError("usage", "--queued takes no message");
    const outbox = await (await reader()).outbox();
    const report = (sent: Sent) => tell(sent, out, flags.json === true);
    if (flags.queued) {
      const results = await outbox.flush();
      for (const result of results) result instanceof Error ? complain(result) : report(result);
      return results.some((result) => result instanceof Error) ? 1 : 0;
    }

    const draft = await outbox.draft(await read(file));
    for (const warning of await outbox.warnings(draft)) complain(new Error(`warning: ${warning}`));
    try {
      if (flags.at === undefined) return report(await outbox.send(draft));
      await outbox.queue(draft, { at: String(flags.at) });
    } catch (error) {
      if (!isKind(error, "offline")) throw error;
    }
    return flags.json ? out.json({ status: "queued" }) : out.line(draft.status);
  },
};

async function read(file = "-"): Promise<Buffer> {
  if (file === "-" && process.stdin.isTTY) {
    throw new TopiError("usage", "There is no message to send", { hint: "Name a file, or pipe one in." });
  }
  try {
    return file === "-" ? await buffer(process.stdin) : readFileSync(file);
  } catch (error) {
    throw fileError(error, "read", file);
  }
}

function tell(sent: Sent, out: Output, asJson: boolean): void {
  if (sent.problem) complain(new Error(`warning: ${sent.problem}`));
  if (asJson) out.json({ status: "sent", ...sent });
  else out.line(printable(`Sent ${sent.messageId} to ${[...sent.newsgroups, ...sent.recipients].join(", ")}`));
}
