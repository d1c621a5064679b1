import type { Verb } from "./verb.ts";

export const add: Verb = {
  operands: ["SOURCE"],
  doc: "Subscribe to a group, or to a tree of mail folders.",

  async run({ operands: [source], out, reader: open }) {
    const reader = await open();
    const groups = await reader.add(source);
    for (const { name } of groups) await out.line(`Subscribed to ${name}`);
    if (groups.length > 0) return;
    const { name } = reader.locate(source).server;
    await out.line(
      `Added the server ${name}. "topi groups ${name}" lists its groups, and "topi add ${name}:GROUP" subscribes.`,
    );
  },
};
