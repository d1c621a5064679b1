import {
  type Backend,
  type Group,
  type Header,
  inScope,
  MARK_KINDS,
  type NeighbourHost,
  Ranges,
  TopiError,
} from "@topi/core";
import type { VirtualOptions } from "./method.ts";

/** One component, with the virtual number of each of its articles, in their order. */
interface Part {
  readonly group: Group;
  readonly own: Float64Array;
  readonly numbers: Uint32Array;
}

const BATCH = 2000;
/** A newsgroup that seems larger than this is counted exactly, since most of its numbers may be gaps. */
const MAX_ESTIMATE = 100_000;
/** The scope of the records that name the groups made in the reader. Their parts are their parameter `parts`. */
const MADE = "made";

export function openVirtual(definitions: VirtualOptions["groups"], host: NeighbourHost): Backend {
  const assembled = new Map<string, Part[]>();

  const names = () => [...new Set([...Object.keys(definitions), ...host.records.keys(MADE)])];
  const make = (name: string) => {
    if (!name || names().includes(name))
      throw new TopiError("usage", name ? `${name} exists already` : "A group needs a name");
    host.records.set(MADE, name, "");
  };
  const unmake = (name: string) => {
    if (Object.hasOwn(definitions, name))
      throw new TopiError("usage", `${name} is in the config`, { hint: "Change it there." });
    host.records.delete(MADE, name);
  };

  const components = async (name: string, signal?: AbortSignal) => {
    if (!names().includes(name)) throw new TopiError("not-found", `No virtual group is named ${name}`);
    if (!assembled.has(name)) await host.discover(signal);
    const errors: Error[] = [];
    const found = [definitions[name] ?? [], partsIn(host.parameters(name))].flat().map(async (pattern) => {
      if (typeof pattern !== "string" || /[*?]/.test(pattern))
        return host.groups().filter((group) => inScope(pattern, group));
      return host.group(pattern, signal).catch((error: Error) => void errors.push(error));
    });
    // One made of others could come to hold itself.
    const isReal = (group: Group | undefined): group is Group => !!group && group.link.method.address !== "virtual:";
    return { groups: [...new Set((await Promise.all(found)).flat().filter(isReal))], errors };
  };

  const assemble = (name: string, groups: Group[]): Part[] => {
    const held = groups.map(({ articles, settings }) => Float64Array.from(articles.last(settings.articleLimit)));
    const keys = groups.flatMap(({ record: { epoch } }, i) => Array.from(held[i], (number) => `${epoch}:${number}`));
    let rest = host.number(name, keys);
    const parts = groups.map((group, i) => {
      const numbers = rest.subarray(0, held[i].length);
      rest = rest.subarray(numbers.length);
      return { group, own: held[i], numbers };
    });
    assembled.set(name, parts);
    return parts;
  };

  const partsOf = async (name: string) => assembled.get(name) ?? assemble(name, (await components(name)).groups);
  const inward = ({ own, numbers }: Part, articles: Ranges) =>
    Ranges.of(own.filter((_, i) => articles.has(numbers[i])));
  const outward = (parts: Part[], pick: (group: Group) => Ranges) =>
    Ranges.of(parts.flatMap(({ group, own, numbers }) => [...numbers.filter((_, i) => pick(group).has(own[i]))]));

  return {
    groups: async () => names().map((name) => ({ name })),

    folders: {
      create: async (name) => make(name),
      delete: async (name) => unmake(name),
      rename: async (name, to) =>
        host.records.transaction(() => {
          unmake(name);
          make(to);
        }),
    },

    async check(name, { thorough, signal }) {
      const { groups, errors } = await components(name, signal);
      // A quick check waits for no remote part: those are checked in their own right, and `watch` tells of it.
      const isVast = ({ articles, link }: Group) => !link.method.mail && articles.size > MAX_ESTIMATE;
      const stale = groups.filter((group) => thorough || !group.link.method.remote || isVast(group));
      await Promise.allSettled(stale.map((group) => group.refresh(thorough || isVast(group), signal)));
      signal.throwIfAborted();
      const parts = assemble(name, groups);
      return {
        articles: outward(parts, (group) => group.articles),
        marks: Object.fromEntries(MARK_KINDS.map((kind) => [kind, outward(parts, (group) => group.marks[kind])])),
        edition: groups.map((group) => group.edition).join(""),
        error: [...errors, ...groups.flatMap((group) => group.error ?? [])].at(0),
      };
    },

    async *headers(name, wanted, signal) {
      for (const part of await partsOf(name)) {
        const { overview } = await loadWhatCanBe(part.group, inward(part, wanted), signal);
        const present = [...part.own.keys()].filter((i) => wanted.has(part.numbers[i]));
        for (let at = 0; at < present.length; at += BATCH) {
          const lines = present.slice(at, at + BATCH).map((i) => {
            const row = overview.rowOf(part.own[i]);
            return row === undefined ? "" : overviewLine(part.numbers[i], overview.header(row));
          });
          yield { nov: Buffer.from(lines.join("")) };
        }
      }
    },

    async article(name, number, signal) {
      for (const { group, own, numbers } of await partsOf(name)) {
        if (numbers.includes(number)) return (await group.article(own[numbers.indexOf(number)], { signal })).bytes;
      }
      throw new TopiError("not-found", `${name} has no article ${number}`);
    },

    marks: {
      kinds: MARK_KINDS,
      async update(name, updates) {
        for (const part of await partsOf(name)) {
          for (const { kind, add, remove } of updates) {
            if (add.size) part.group.changeMarks({ add: [kind], remove: [] }, inward(part, add));
            if (remove.size) part.group.changeMarks({ add: [], remove: [kind] }, inward(part, remove));
          }
          if (!part.group.link.method.remote) await part.group.settle();
        }
      },
    },

    watch(name, changed) {
      const look = () => [host.groups().length, ...(assembled.get(name) ?? []).map(({ group }) => group.record.state)];
      let seen: unknown[] = [];
      return host.onChange(() => {
        const now = look();
        if (now.length !== seen.length || now.some((each, i) => each !== seen[i])) changed();
        seen = now;
      });
    },
  };
}

function partsIn({ parts }: Record<string, unknown>): string[] {
  return [parts].flat().filter((part) => typeof part === "string");
}

/** A part whose server is down gives what is cached, and hides no other part. */
async function loadWhatCanBe(group: Group, articles: Ranges, signal: AbortSignal) {
  const headers = group.openHeaders();
  if (!group.error) await headers.load(articles, signal);
  return headers;
}

function overviewLine(number: number, header: Header): string {
  const { subject, from, date, messageId, references, chars, lines, xref, to, cc } = header;
  const fields = [subject, from, date?.toUTCString() ?? "", messageId, references.join(" "), chars, lines];
  return `${[number, ...fields, `Xref: ${xref}`, `To: ${to}`, `Cc: ${cc}`].join("\t")}\n`;
}
