import { count, type Group, type Reader } from "@topi/core";
import { complain } from "./output.ts";
import { JSON_FLAG, type Verb } from "./verb.ts";

export const fetchVerb: Verb = {
  operands: ["[SOURCE...]"],
  doc: "Get and split new mail, download for offline use, and send what is queued.",
  flags: { json: JSON_FLAG },

  async run({ operands, flags, out, reader: open }) {
    const reader = await open();
    const groups = operands.length ? await groupsOf(reader, operands) : undefined;
    const { split, downloaded, replayed, sent, errors } = await reader.fetch({ groups });
    const tell = (text: string, facts: object) => (flags.json ? out.json(facts) : out.line(text));
    if (replayed) await tell(`Made ${count(replayed, "queued change")}`, { replayed });
    for (const [group, size] of Object.entries(split))
      await tell(`${group}: ${count(size, "new message")}`, { group, split: size });
    for (const [group, size] of Object.entries(downloaded))
      await tell(`${group}: ${size} downloaded`, { group, downloaded: size });
    for (const { messageId, problem } of sent) {
      await tell(`Sent ${messageId}`, { sent: messageId });
      if (problem) complain(new Error(`warning: ${problem}`));
    }
    for (const error of errors) complain(error);
    return errors.length ? 1 : 0;
  },
};

/** A server's name stands for its subscribed groups, and no SOURCE at all for everyone's. */
export async function groupsOf(reader: Reader, sources: readonly string[]): Promise<Group[]> {
  if (sources.length === 0) {
    await reader.check();
    return reader.groups();
  }
  const groups = new Set<Group>();
  for (const source of sources) {
    const { server, group } = reader.locate(source);
    const isServer = group === undefined && server.origin !== "visited";
    if (isServer && server.link.method.mail && !server.link.offline) await server.list();
    const found = isServer ? reader.groups().filter(({ link }) => link === server.link) : [await reader.group(source)];
    for (const each of found) groups.add(each);
  }
  return [...groups];
}
