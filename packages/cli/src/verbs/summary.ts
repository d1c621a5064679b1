import { lineText } from "@topi/core";
import { summaryLine } from "../modes/summary/line.ts";
import { numberFlag } from "./arguments.ts";
import { complain } from "./output.ts";
import { JSON_FLAG, SCORE_FLAG, type Verb } from "./verb.ts";

const WIDTH = 100;

export const summary: Verb = {
  operands: ["SOURCE"],
  doc: "Print a group's articles, threaded and scored.",
  flags: {
    all: { doc: "Add read articles." },
    score: SCORE_FLAG,
    limit: { value: "N", doc: "Print only the first N lines." },
    json: JSON_FLAG,
  },

  async run({ operands: [source], flags, out, reader }) {
    const limit = numberFlag({ flags }, "limit", 0) ?? Infinity;
    const group = await (await reader()).group(source);
    const lines = await group.summary({ all: flags.all === true, scoreFile: flags.score?.toString() });
    if (group.error) complain(group.error, group.name);
    const { leftOut } = lines.selection;
    if (leftOut) complain(new Error(`${leftOut} older articles are left out, by the setting articleLimit`), group.name);
    const digits = String(group.articles.max ?? 0).length;
    for (let index = 0; index < Math.min(limit, lines.length); index++) {
      if (flags.json) await out.json(lines.line(index));
      else
        await out.line(`${String(lines.number(index)).padStart(digits)} ${lineText(summaryLine(lines, index, WIDTH))}`);
    }
  },
};
