import { renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { type Backend, type Host, Ranges } from "@topi/core";
import { attempt, unless } from "../files/durable.ts";
import { isInside } from "../files/folders.ts";
import { rawField } from "../files/message.ts";
import { readStart, statOrNothing } from "../files/tree.ts";
import { dottedName, dottedPath, readActive } from "../gnus/active.ts";
import { editActive, renameActive } from "../gnus/edit-active.ts";
import { readGnusMarks } from "../gnus/marks.ts";
import { openMailboxes } from "../mbox/backend.ts";
import type { Edit, EntryFile } from "../mbox/edits.ts";
import { newEntry, withFields } from "../mbox/entry.ts";
import { findMboxes } from "../mbox/tree.ts";

const NUMBER = "X-Gnus-Article-Number";
/** Gnus makes the overview again if it is missing, and brings it up to date if it is older than the folder. */
const [NOV, MARKS] = [".nov", ".mrk"];

export function openNnfolder(root: string, host: Host): Backend {
  const { backend, mailbox } = openMailboxes(root, host, {
    list: () => findFolders(root),
    pathOf: (group) => dottedPath(root, group),
    barred: /\/|\.\.|\.(?:lock|nov|mrk)?$|^(?:active|newsgroups)(?:\.|$)/,
    ownNumber,
  });
  const { storage, folders } = backend;

  /** Has the active file cover all numbers so far, and those that `more` takes above the highest there. */
  const reserve = async (group: string, more: (given: number) => number = () => 0) => {
    const { highest } = mailbox(group).numbering;
    if (!group) return void more(0);
    await editActive(root, host, (active) => {
      const { high = 0, low = 1 } = active.get(group) ?? {};
      active.set(group, { high: Math.max(high, highest, more(high)), low });
    });
  };

  const remove = (path: string) => attempt("delete", path, () => rmSync(path, { force: true }));

  return {
    ...backend,

    async check(group, options) {
      const box = mailbox(group);
      const status = await box.check(options);
      const marks = await readGnusMarks(box.path + MARKS, { host, group }, () =>
        box.inspect(options.signal, (numbers, file) =>
          Array.from(numbers, (number, place) => [ownNumber(file.head(place)) ?? 0, number] as const),
        ),
      );
      return { ...status, marks: marks ?? status.marks };
    },

    storage: {
      append: async (group, bytes, { marks, date }) =>
        mailbox(group).change(async (numbers, file) => {
          const edits: Edit[] = [];
          await reserve(group, (given) => {
            let last = Math.max(given, mailbox(group).numbering.highest);
            // Gnus looks for mail that was delivered without a number only after the last that has one.
            for (const place of unnumberedAtEnd(numbers.length, file)) {
              edits.push({
                place,
                entry: numbered(file.read(place), numbers[place] > given ? numbers[place] : ++last),
              });
            }
            edits.push({ place: numbers.length, entry: numbered(newEntry(bytes, marks, date), ++last) });
            return last;
          });
          return edits;
        }),

      async replace(group, number, bytes) {
        await remove(mailbox(group).path + NOV);
        await storage.replace(group, number, bytes);
      },

      async delete(group, articles) {
        await reserve(group);
        await storage.delete(group, articles);
      },
    },

    folders: folders && {
      async create(group) {
        await folders.create(group);
        await reserve(group);
      },
      async rename(group, to) {
        const { path } = mailbox(group);
        await folders.rename(group, to);
        await renameActive(root, host, group, to);
        await reserve(to);
        await attempt("rename", path, () => {
          for (const suffix of [NOV, MARKS])
            unless(["ENOENT"], () => renameSync(path + suffix, mailbox(to).path + suffix));
        });
      },
      async delete(group) {
        await folders.delete(group);
        await editActive(root, host, (active) => active.delete(group));
        for (const suffix of [NOV, MARKS]) await remove(mailbox(group).path + suffix);
      },
    },
  };
}

/** Those in the active file, and any that it lacks. Emacs's backups are left out. */
function findFolders(root: string): string[] {
  const listed = [...readActive(root).keys()].filter(
    (name) => isInside(name) && statOrNothing(dottedPath(root, name))?.isFile(),
  );
  const found = [...findMboxes(root)].filter((inside) => {
    const name = dottedName(inside);
    if (listed.includes(name) || /[~#]$/.test(name) || dottedPath(root, name) !== join(root, inside)) return false;
    let isNumbered = false;
    unless(["EACCES", "ENOENT"], () => {
      isNumbered = readStart(join(root, inside), 1 << 16).includes(`\n${NUMBER}:`);
    });
    return isNumbered;
  });
  return [...listed, ...found.map(dottedName)].sort();
}

function ownNumber(head: string): number | undefined {
  return Number(/^\d{1,9}\b/.exec(rawField(head, NUMBER) ?? "")?.[0]) || undefined;
}

function numbered(entry: Buffer, number: number): Buffer {
  return withFields(entry, `${NUMBER}: ${number}   ${new Date().toUTCString()}\n`);
}

function unnumberedAtEnd(count: number, file: EntryFile): Iterable<number> {
  let first = count;
  while (first > 0 && !ownNumber(file.head(first - 1))) first--;
  return Ranges.span(first, count - 1);
}
