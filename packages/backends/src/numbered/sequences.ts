import { join } from "node:path";
import { expandPath, type Host, Ranges } from "@topi/core";
import { attempt, saveFile } from "../files/durable.ts";
import { withDotLock } from "../files/lock.ts";
import { fieldsNamed, rawField } from "../files/message.ts";
import { readIfThere } from "../files/tree.ts";
import { SEQUENCES } from "./tree.ts";

/** The names of the sequences that MH puts new mail in. */
export function unseenNames(): string[] {
  const names = rawField(readIfThere(expandPath("~/.mh_profile")) ?? "", "unseen-sequence")?.match(/[a-z][a-z\d]*/gi);
  return names ?? ["unseen"];
}

/** A folder's sequences, as numbers of files. */
export class Sequences {
  readonly #text: string;
  readonly #changed = new Map<string, Ranges>();

  constructor(folder: string) {
    this.#text = (readIfThere(join(folder, SEQUENCES)) ?? "").replace(/^\xef\xbb\xbf/, "");
  }

  /** Lines that `change` leaves alone stay as they are. */
  static edit(folder: string, host: Host, change: (sequences: Sequences) => unknown): Promise<void> {
    const path = join(folder, SEQUENCES);
    const edit = async () => {
      const sequences = new Sequences(folder);
      await change(sequences);
      if (sequences.#changed.size) saveFile(path, Buffer.from(sequences.#written(), "latin1"));
    };
    return attempt("change", path, () => withDotLock(path, host, edit));
  }

  /** `cur` is left out: MH keeps it on a message that is gone. */
  get names(): string[] {
    return this.#text.match(/^(?!cur\s*:)[\w-]+(?=[ \t]*:)/gm) ?? [];
  }

  get(name: string): Ranges {
    const members = this.#text
      .match(fieldOf(name))
      ?.flatMap((field) => field.slice(field.indexOf(":") + 1).split(/\s+/));
    const runs = members?.filter((run) => {
      const [, first, last = first] = /^(\d{1,10})(?:-(\d{1,10}))?$/.exec(run) ?? [];
      return Number(first) <= Number(last);
    });
    return this.#changed.get(name) ?? Ranges.parse(runs?.join(",") ?? "");
  }

  change(name: string, add: Ranges, remove: Ranges): void {
    const members = this.get(name).union(add).subtract(remove);
    if (!members.equals(this.get(name))) this.#changed.set(name, members);
  }

  #written(): string {
    let text = this.#text.replace(/(?<=[^\n])$/, "\n").replace(/^[ \t\r]*\n/gm, "");
    for (const [name, members] of this.#changed) {
      text =
        text.replace(fieldOf(name), "") + (members.size ? `${name}: ${String(members).replaceAll(",", " ")}\n` : "");
    }
    return text;
  }
}

/** Unlike those of a head's fields, the names of sequences mind their case. */
function fieldOf(name: string): RegExp {
  return new RegExp(fieldsNamed(name).source, "g");
}
