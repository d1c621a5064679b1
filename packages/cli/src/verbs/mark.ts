import { type Mark, Ranges, TopiError } from "@topi/core";
import { complain } from "./output.ts";
import type { Verb } from "./verb.ts";

const MARKS: readonly Mark[] = ["read", "unread", "ticked", "dormant", "expirable"];

export const mark: Verb = {
  operands: ["SOURCE", "MARK", "RANGE"],
  doc: "Mark 1-5,7 read, unread, ticked, dormant or expirable.",

  async run({ operands: [source, name, range], reader }) {
    const kind = MARKS.find((each) => each === name);
    if (!kind) throw new TopiError("usage", `"${name}" is no mark`, { hint: `The marks are ${MARKS.join(", ")}.` });
    const wanted = Ranges.parse(range);
    if (wanted.size === 0) throw new TopiError("usage", "The range is empty", { hint: "Write it like 1-5,7." });
    const group = await (await reader()).group(source);
    await group.checkIfPossible();
    if (wanted.intersect(group.articles).size === 0)
      throw new TopiError("not-found", `${group.name} has no article ${wanted}`);
    if (group.error) complain(group.error, group.name);
    await group.mark(kind, wanted);
  },
};
