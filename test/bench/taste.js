// How well learned and adaptive scoring rank unseen articles: node test/bench/taste.js [SPOOL]
// Each group in turn is the interest: its articles are read, and all others killed. Nothing names the groups.
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { mbox, openReader, Ranges } from "../../dist/index.js";
import { CORPUS } from "../support/available.js";

const spool = process.argv[2] ?? join(CORPUS, "usenet/spool-1993");
const METHODS = {
  learned: { settings: { learnedScoring: true } },
  "adaptive, by line": { scoring: [{ adapt: "line" }] },
  "adaptive, by word": { scoring: [{ adapt: "word" }] },
  "adaptive, both": { scoring: [{ adapt: "both" }] },
};

const groups = readdirSync(spool, { withFileTypes: true })
  .filter((entry) => entry.isDirectory() && readdirSync(join(spool, entry.name)).length >= 20)
  .map(({ name }) => name);
const articles = groups.flatMap((group) => {
  const names = readdirSync(join(spool, group)).sort((a, b) => a - b);
  return names.map((name, i) => {
    const head = readFileSync(join(spool, group, name), "latin1").split("\n\n")[0];
    const text = `${head}\n`.replace(/^(?:newsgroups|xref|followup-to|path):.*\n(?:[ \t].*\n)*/gim, "");
    return { group, text: `From - Mon Jan  1 00:00:00 1993\n${text}\n`, isSeen: i < names.length / 2 };
  });
});
const [seen, unseen] = [true, false].map((wanted) => articles.filter(({ isSeen }) => isSeen === wanted));

/** The chance that an article of the interest outscores another. A tie counts half. */
function auc(lines, isWanted) {
  const [wanted, others] = [true, false].map((side) => lines.filter((line) => isWanted(line) === side));
  const wins = wanted.flatMap((a) => others.map((b) => (Math.sign(a.score - b.score) + 1) / 2));
  return wins.reduce((sum, each) => sum + each, 0) / wins.length;
}

async function trial(config, interest) {
  const directory = mkdtempSync(join(tmpdir(), "topi-taste-"));
  const path = join(directory, "box");
  const places = { dataDirectory: directory, cacheDirectory: directory, scoreDirectory: directory };
  const reader = await openReader({ config: { ...config, servers: { box: mbox({ path }) } }, ...places });
  const show = async (list) => {
    writeFileSync(path, list.map(({ text }) => text).join(""), "latin1");
    return (await reader.group("box")).summary();
  };
  const visit = await show(seen);
  for (const [mark, side] of [
    ["seen", true],
    ["killed", false],
  ]) {
    visit.mark(mark, Ranges.of(seen.flatMap(({ group }, i) => ((group === interest) === side ? [i + 1] : []))));
  }
  visit.leave();
  const later = [...(await show([...seen, ...unseen]))];
  await reader.close();
  rmSync(directory, { recursive: true });
  return auc(later, ({ number }) => unseen[number - seen.length - 1].group === interest);
}

console.log(`${groups.length} groups, ${seen.length} articles seen, ${unseen.length} unseen`);
for (const [name, config] of Object.entries(METHODS)) {
  const results = [];
  for (const interest of groups) results.push(await trial(config, interest));
  const [mean, low, high] = [
    results.reduce((a, b) => a + b) / results.length,
    Math.min(...results),
    Math.max(...results),
  ];
  console.log(`${name.padEnd(20)} AUC ${mean.toFixed(2)} (${low.toFixed(2)} to ${high.toFixed(2)})`);
}
