import { join } from "node:path";
import { type Backend, type Host, Ranges } from "@topi/core";
import { readHeads } from "../files/heads.ts";
import { statOrNothing } from "../files/tree.ts";
import { readArticle, readArticleStart } from "./article.ts";
import { DOTTED, NumberedGroups } from "./groups.ts";
import { readOverview } from "./overview.ts";
import { listNumbered } from "./tree.ts";

/** The news server never gives a number again, so the files' own will do, and none need be read to list a group. */
export function openSpool(root: string, host: Host): Backend {
  const groups = new NumberedGroups(root, host, DOTTED);
  const list = (group: string) => listNumbered(groups.pathOf(group));

  return {
    ...groups.reading,
    check: async (group) => ({ articles: Ranges.of(list(group).map(({ own }) => own)) }),

    async *headers(group, wanted, signal) {
      const paths = new Map(list(group).flatMap(({ own, path }) => (wanted.has(own) ? [[own, path] as const] : [])));
      for (const batch of readOverview(groups.pathOf(group), Ranges.of(paths.keys()))) {
        signal.throwIfAborted();
        for (const number of batch.numbers) paths.delete(number);
        yield batch;
      }
      const read = (number: number, memory: Buffer) => readArticleStart(paths.get(number) ?? "", memory);
      yield* readHeads([...paths.keys()], { host, signal }, read);
    },

    async article(group, number) {
      const path = join(groups.pathOf(group), String(number));
      return readArticle(statOrNothing(`${path}.gz`) ? `${path}.gz` : path);
    },
  };
}
