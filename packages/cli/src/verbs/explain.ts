import { TopiError } from "@topi/core";
import { JSON_FLAG, SCORE_FLAG, type Verb } from "./verb.ts";

export const explain: Verb = {
  operands: ["SOURCE", "NUMBER"],
  doc: "List the rules behind an article's score.",
  flags: { score: SCORE_FLAG, json: JSON_FLAG },

  async run({ operands: [source, which], flags, out, reader }) {
    if (!/^\d+$/.test(which)) throw new TopiError("usage", `"${which}" is no article number`);
    const number = Number(which);
    const group = await (await reader()).group(source);
    await group.check();
    if (!group.articles.has(number)) throw new TopiError("not-found", `${group.name} has no article ${number}`);
    const summary = await group.summary({ all: !group.unread.has(number), scoreFile: flags.score?.toString() });
    const reasons = await summary.explain(number);
    for (const reason of reasons) {
      if (flags.json) await out.json(reason);
      else await out.line(`${String(reason.score).padStart(7)}  ${reason.source}  ${reason.rule}`);
    }
    if (!flags.json)
      await out.line(`${String(reasons.reduce((sum, { score }) => sum + score, 0)).padStart(7)}  in all`);
  },
};
