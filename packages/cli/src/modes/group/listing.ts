import { combine, type Group, holds, isDraftsGroup, isWaiting, LEVELS, type Listing, onLevel, upTo } from "@topi/core";
import { type Commands, command, family } from "../../editor/mode.ts";
import { readNumber, readPattern } from "../asking.ts";
import type { GroupBuffer } from "./buffer.ts";
import type { GroupCall } from "./entering.ts";

interface Row {
  /** After `A`. */
  readonly letter: string;
  readonly more?: string[];
  /** Completes "List …". */
  readonly what: string;
  make(call: GroupCall): Listing | Promise<Listing>;
}

const { subscribed, living, zombie, killed } = LEVELS;

async function fetchLists({ editor, buffer, signal }: GroupCall): Promise<void> {
  await Promise.all(
    buffer.session.reader.servers.map((server) => server.list({ signal }).catch((error) => editor.report(error))),
  );
}

async function matching(
  { editor, prefix }: GroupCall,
  level: number,
  test: (group: Group) => boolean,
): Promise<Listing> {
  const pattern = await readPattern(editor, "List groups matching");
  return upTo(prefix ?? level, (group) => pattern.test(group.name) && test(group));
}

async function apropos(call: GroupCall, textOf: (group: Group) => string): Promise<Listing> {
  const pattern = await readPattern(call.editor, "Groups apropos");
  await fetchLists(call);
  return upTo(killed, (group) => pattern.test(textOf(group)));
}

/** A count is the highest level that is listed. */
const LISTINGS: Record<string, Row> = {
  "list-groups": {
    letter: "s",
    more: ["l"],
    what: "the subscribed groups with unread or ticked articles",
    make: ({ prefix = subscribed }) =>
      upTo(
        prefix,
        (group) => isWaiting(group) || group.server === "help" || (isDraftsGroup(group) && group.articles.size > 0),
      ),
  },
  "list-all-groups": {
    letter: "u",
    more: ["L"],
    what: "all subscribed and unsubscribed groups",
    make: ({ prefix = living }) => upTo(prefix),
  },
  "list-level": {
    letter: "l",
    what: "the groups on one level",
    make: async ({ editor, prefix }) => onLevel(await readNumber(editor, "Level: ", prefix)),
  },
  "list-zombies": { letter: "z", what: "the new groups", make: () => onLevel(zombie) },
  "list-killed": { letter: "k", more: ["C-c C-l"], what: "the killed groups", make: () => onLevel(killed) },
  "list-active": {
    letter: "A",
    what: "every group of every server",
    make: (call) => fetchLists(call).then(() => upTo(killed)),
  },
  "list-matching": {
    letter: "m",
    what: "the groups with unread articles that match a regexp",
    make: (call) => matching(call, subscribed, isWaiting),
  },
  "list-all-matching": {
    letter: "M",
    what: "all groups that match a regexp",
    make: (call) => matching(call, living, () => true),
  },
  "list-cached": {
    letter: "c",
    what: "the groups with persistent articles",
    make: ({ prefix = living }) => upTo(prefix, (group) => group.persistent.size > 0),
  },
  "list-dormant": {
    letter: "?",
    what: "the groups with dormant articles",
    make: ({ prefix = living }) => upTo(prefix, (group) => holds(group, "dormant")),
  },
  "list-ticked": {
    letter: "!",
    what: "the groups with ticked articles",
    make: ({ prefix = living }) => upTo(prefix, (group) => holds(group, "ticked")),
  },
};

const APROPOS: Record<string, Row> = {
  apropos: {
    letter: "a",
    more: ["C-c C-a"],
    what: "the groups of any server whose names match",
    make: (call) => apropos(call, ({ name }) => name),
  },
  "description-apropos": {
    letter: "d",
    more: ["C-c C-M-a"],
    what: "the groups of any server whose names or descriptions match",
    make: (call) => apropos(call, ({ name, description }) => `${name} ${description}`),
  },
};

const COMBINATIONS = {
  limit: { key: "/", doc: "Keep only those of the listed groups that another listing has." },
  flush: { key: "f", doc: "Take another listing's groups off the list." },
  plus: { key: "p", doc: "Add another listing's groups to the list." },
} as const;

export const listingCommands: Commands<GroupBuffer> = {
  ...family({ ...LISTINGS, ...APROPOS }, ({ letter, more = [], what, make }, name) => ({
    [`group-${name}`]: command([...more, `A ${letter}`], `List ${what}.`, async (call: GroupCall) =>
      call.buffer.list(
        await make(call),
        `(${name === "list-groups" ? "with unread" : name.replace(/^list-|-groups$/g, "")})`,
      ),
    ),
  })),
  ...family(COMBINATIONS, ({ key, doc }, how) => {
    const rows = new Map(Object.values(LISTINGS).map((row) => [row.letter, row]));
    const keys = Array.from(rows.keys(), (letter) => `A ${key} ${letter}`);
    return {
      [`group-list-${how}`]: command(keys, `${doc} The last key is that listing's.`, async (call: GroupCall) => {
        const { editor, buffer } = call;
        const letter =
          call.keys?.at(-1) ??
          (await editor.readKey([{ text: `Listing (${[...rows.keys()].join(" ")}): `, face: "prompt" }]));
        const other = await rows.get(letter)?.make(call);
        if (other) buffer.list(combine(new Set(buffer.listed), how as keyof typeof COMBINATIONS, other), `(${how})`);
      }),
    };
  }),
  "topic-list-active": command("A T", "List every group of every server, under its hierarchy.", async (call) => {
    await fetchLists(call);
    call.buffer.list(upTo(killed), "(hierarchies)");
    call.buffer.view.hierarchy = true;
  }),
  "group-describe-all-groups": command("M-d", "List every group that has a description.", async (call) => {
    await fetchLists(call);
    call.buffer.list(
      upTo(killed, ({ description }) => description !== ""),
      "(described)",
    );
  }),
};
