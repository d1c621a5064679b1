// All that a home's stored state holds, as a user's script sees it with no cache and no network.
import { openReader } from "../../dist/index.js";
import { topi } from "../support/program.js";

const PARAMETERS = ["to-list", "auto-expire", "comment"];

async function articlesOf(group, numbers) {
  const found = {};
  for (const number of numbers) {
    const { subject, text, attachments } = await group.article(number);
    found[number] = { subject, text, attachments: attachments.map(({ filename, size }) => ({ filename, size })) };
  }
  return found;
}

async function describe(group) {
  const isRemote = ["news", "work"].includes(group.server);
  if (!isRemote) await group.check();
  const { level, topic, otherTopics, score, role, description, articles, marks, persistent, downloadMarks } = group;
  const lines = isRemote ? [] : [...(await group.summary({ all: true }))];
  return {
    ...{ level, topic, otherTopics, score, role, description, articles, marks, persistent, downloadMarks },
    parameters: Object.fromEntries(PARAMETERS.map((name) => [name, group.parameter(name)])),
    // How much a rule adds may be tuned, but not what it is for or against.
    liked: lines.filter((line) => line.score > 0).map((line) => line.number),
    disliked: lines.filter((line) => line.score < 0).map((line) => line.number),
    held: await articlesOf(group, isRemote ? persistent : articles),
  };
}

async function linksOf(page) {
  const { stdout, stderr } = await topi("browse", "--dump", "--offline", `about:${page}`);
  return [...(stdout + stderr).matchAll(/http:\S+|\w+(?=, until)/g)].flat();
}

/** The copy of the queued draft, once it is sent: only then does what it encloses show. */
async function sendQueued(reader) {
  const [outbox, drafts, copies] = [
    await reader.outbox(),
    await reader.group("drafts"),
    await reader.group("mail:list.c"),
  ];
  reader.offline = false;
  await outbox.send(await outbox.open(await drafts.article(2)));
  await copies.check();
  return articlesOf(copies, copies.articles.last(1));
}

export async function contents() {
  const warnings = [];
  const reader = await openReader({ offline: true, warn: ({ message }) => warnings.push(message) });
  try {
    const groups = {};
    for (const group of reader.groups({ level: 9 }))
      if (group.name !== "help") groups[group.name] = await describe(group);
    const list = await reader.group("mail:list.c");
    const found = {
      order: Object.keys(groups),
      topics: reader.topics.list(),
      groups,
      split: (await reader.mailroom()).history(await list.article(1)),
      bookmarks: await linksOf("bookmarks"),
      history: await linksOf("history"),
      cookies: await linksOf("cookies"),
      sent: await sendQueued(reader),
      warnings,
    };
    return JSON.parse(JSON.stringify(found));
  } finally {
    await reader.close();
  }
}
