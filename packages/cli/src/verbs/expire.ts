import { count, expiringAmong, isAbort } from "@topi/core";
import { groupsOf } from "./fetch.ts";
import { complain } from "./output.ts";
import { JSON_FLAG, type Verb } from "./verb.ts";

export const expire: Verb = {
  operands: ["[SOURCE...]"],
  doc: "Delete or move the expirable mail that has waited long enough.",
  flags: { "dry-run": { doc: "Only say which articles would go." }, json: JSON_FLAG },

  async run({ operands, flags, out, reader }) {
    const dryRun = flags["dry-run"] === true;
    const groups = await groupsOf(await reader(), operands);
    // Another client may have marked something.
    if (operands.length) await Promise.all(groups.map((group) => group.check()));
    let status = 0;
    for (const group of await expiringAmong(groups)) {
      try {
        const articles = await group.expire({ dryRun });
        const target = String(group.parameter("expiry-target") ?? "delete");
        if (articles.size === 0) continue;
        const fate = `${dryRun ? "would be " : ""}${target === "delete" ? "deleted" : `moved to ${target}`}`;
        if (flags.json) await out.json({ group: group.name, articles, target, dryRun });
        else await out.line(`${group.name}: ${count(articles.size, "article")} ${fate} (${articles})`);
      } catch (error) {
        if (isAbort(error)) throw error;
        complain(error, group.name);
        status = 1;
      }
    }
    return status;
  },
};
