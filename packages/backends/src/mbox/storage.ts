import { type Storage, TopiError } from "@topi/core";
import { editedEntry, newEntry } from "./entry.ts";
import type { Mailbox } from "./mailbox.ts";

export function mboxStorage(
  mailbox: (group: string) => Mailbox,
): Required<Pick<Storage, "append" | "replace" | "delete">> {
  return {
    async append(group, bytes, { marks, date }) {
      const entry = newEntry(bytes, marks, date);
      return mailbox(group).change((numbers) => [{ place: numbers.length, entry }]);
    },

    async replace(group, number, bytes) {
      await mailbox(group).change((numbers, entries) => {
        const place = numbers.indexOf(number);
        if (place < 0) throw new TopiError("not-found", `${mailbox(group).path} has no message ${number}`);
        return [{ place, entry: editedEntry(bytes, entries.head(place)) }];
      });
    },

    async delete(group, articles) {
      if (articles.size === 0) return;
      await mailbox(group).change((numbers) =>
        [...numbers.keys()].filter((place) => articles.has(numbers[place])).map((place) => ({ place })),
      );
    },
  };
}
