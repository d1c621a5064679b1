import { count, isDraftsGroup, TopiError } from "@topi/core";
import { groupsOf } from "./fetch.ts";
import { complain } from "./output.ts";
import type { Verb } from "./verb.ts";

export const soup: Verb = {
  operands: ["ACTION", "FILE", "[SOURCE...]"],
  doc: "SOUP: pack unread articles, pack-replies that are queued, or send-replies.",

  async run({ operands: [action, file, ...sources], out, reader: open }) {
    if (!["pack", "pack-replies", "send-replies"].includes(action)) {
      throw new TopiError("usage", `"${action}" is no action`, {
        hint: "They are pack, pack-replies and send-replies.",
      });
    }
    if (action !== "pack" && sources.length) throw new TopiError("usage", `${action} does not expect "${sources[0]}"`);
    const reader = await open();
    const packets = await reader.soup();
    if (action === "pack") {
      const isOwn = (name: string) => sources.length === 0 && name === "help";
      const groups = (await groupsOf(reader, sources)).filter((group) => !isDraftsGroup(group) && !isOwn(group.server));
      return out.line(`Packed ${count(await packets.pack(file, groups), "article")}`);
    }
    const results = await (action === "pack-replies" ? packets.packReplies(file) : packets.sendReplies(file));
    const errors = results.filter((result) => result instanceof Error);
    for (const error of errors) complain(error);
    await out.line(
      `${action === "pack-replies" ? "Packed" : "Sent"} ${count(results.length - errors.length, "message")}`,
    );
    return errors.length ? 1 : 0;
  },
};
