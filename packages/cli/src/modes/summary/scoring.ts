import { dirname } from "node:path";
import {
  abbreviatePath,
  addScoreEntries,
  changeEntry,
  DEFAULT_SCORE,
  type Line,
  makePrivateDirectory,
  type Permanence,
  printable,
  type Reason,
  scoreThread,
  setArticleScore,
  setThreshold,
  suggestMatch,
  TopiError,
} from "@topi/core";
import type { Editor } from "../../editor/editor.ts";
import { editExternally } from "../../editor/external.ts";
import { showHelp } from "../../editor/help.ts";
import type { Command, Commands } from "../../editor/mode.ts";
import { numberIn, readNumber } from "../asking.ts";
import type { SummaryBuffer } from "./buffer.ts";
import type { SummaryCall } from "./reading.ts";

const TEXT = { s: "substring", e: "exact", f: "fuzzy", r: "regexp", w: "word" };
const SEARCH = { s: "substring", r: "regexp" };

/** The second key of a scoring sequence: the score file's name for the header, and the kinds of match that it has. */
const HEADERS: Record<string, { label: string; key: string; types: Record<string, string> }> = {
  a: { label: "author", key: "from", types: TEXT },
  s: { label: "subject", key: "subject", types: TEXT },
  t: { label: "thread", key: "thread", types: SEARCH },
  f: { label: "followups", key: "followup", types: TEXT },
  b: { label: "body", key: "body", types: SEARCH },
  h: { label: "head", key: "head", types: SEARCH },
  e: { label: "extra header", key: "extra", types: TEXT },
  x: { label: "xref", key: "xref", types: SEARCH },
  r: { label: "references", key: "references", types: SEARCH },
  i: { label: "Message-ID", key: "message-id", types: TEXT },
  l: { label: "lines", key: "lines", types: { ">": "more", "<": "fewer", "=": "equal" } },
  d: { label: "date", key: "date", types: { b: "before", a: "after", n: "at" } },
};
const PERMANENCES: Record<string, Permanence> = { t: "temporary", p: "permanent", i: "immediate" };

/** Header, kind of match, permanence. A capital takes the defaults for the keys that are left. */
async function scoreBySequence(
  { editor, buffer, symbol, prefix = DEFAULT_SCORE }: SummaryCall,
  sign: number,
): Promise<void> {
  const { summary } = buffer;
  const article = summary.header(buffer.here);
  const verb = sign > 0 ? "Raise" : "Lower";
  let isShort = false;
  const ask = async (prompt: string, choices: Record<string, string>) => {
    const key = isShort ? Object.keys(choices)[0] : await editor.choose(prompt, choices);
    isShort ||= key !== key.toLowerCase();
    return key.toLowerCase();
  };
  const labels = Object.fromEntries(Object.entries(HEADERS).map(([key, { label }]) => [key, label]));
  const { label, key, types } = HEADERS[await ask(`${verb} by:`, labels)];
  const letter = await ask(`${verb} by ${label}:`, types);
  const permanence = PERMANENCES[await ask(`${verb} by ${label}, ${types[letter]}:`, PERMANENCES)];

  const type = key === "date" ? types[letter] : letter;
  const header = key === "extra" ? (await editor.read({ prompt: "Header: " })).replace(/[\s:]/g, "") : undefined;
  const initial = (header && buffer.visibleArticle?.article.header(header)) || suggestMatch(article, key, type);
  const isSettled = initial && (isShort || /^[ef]$/.test(type) || key === "thread" || key === "message-id");
  const text = isSettled ? initial : await editor.read({ prompt: `${verb} by ${label}: `, initial });
  const entry = { key, type, header, match: key === "lines" ? numberIn(text) : text, score: sign * prefix };
  const usual = summary.scoreFile;
  if (symbol === "a") summary.scoreFile = buffer.session.reader.scoreFiles.resolve("all.SCORE");
  const where = permanence === "immediate" ? "for this visit" : `in ${abbreviatePath(summary.scoreFile)}`;
  try {
    buffer.announce(await addScoreEntries(summary, [entry], permanence), `"${text}" ${where}`);
  } finally {
    if (symbol === "a") summary.scoreFile = usual;
  }
}

function threshold(atom: "mark" | "expunge", doc: string, keys: string[]): Command<SummaryBuffer> {
  const prompt = `${atom === "mark" ? "Mark as read" : "Hide"} below: `;
  return {
    doc,
    keys,
    run: async ({ editor, buffer, prefix }) =>
      buffer.announce(await setThreshold(buffer.summary, atom, await readNumber(editor, prompt, prefix))),
  };
}

function onThread(sign: number, doc: string, keys: string[]): Command<SummaryBuffer> {
  return {
    doc,
    keys,
    async run({ buffer, prefix = DEFAULT_SCORE }) {
      buffer.announce(await scoreThread(buffer.summary, buffer.here, sign * prefix));
    },
  };
}

async function chooseFile({ editor, buffer }: SummaryCall): Promise<void> {
  const { scoreFiles } = buffer.origin.session.reader;
  const paths = new Set([
    buffer.summary.rulebook.homeFile,
    scoreFiles.resolve("all.SCORE"),
    ...buffer.summary.rulebook.files.keys(),
  ]);
  const candidates = [...paths].map((path) => ({ text: path.replace(`${scoreFiles.path}/`, "") }));
  buffer.summary.scoreFile = scoreFiles.resolve(await editor.read({ prompt: "Score file: ", candidates, free: true }));
}

export function editScoreFile(editor: Editor, path: string): Promise<void> {
  makePrivateDirectory(dirname(path));
  return editExternally(editor, path);
}

async function editCurrent({ editor, buffer, signal }: SummaryCall, path = buffer.summary.scoreFile): Promise<void> {
  await editScoreFile(editor, path);
  // The summary follows its files, and may have said already what the saving changed.
  const { isStale, files } = buffer.summary.rulebook;
  if (isStale || !files.has(path)) buffer.announce(await buffer.summary.rescore(signal));
}

function reasonLines(reasons: readonly (Omit<Reason, "score"> & { score?: number })[]): Line[] {
  return reasons.map(({ rule, source, score }) => [
    {
      text: score === undefined ? " " : `${score > 0 ? "+" : ""}${score}  `.padStart(10),
      face: score && score > 0 ? "high" : "low",
    },
    { text: `${printable(rule)}  ` },
    { text: printable(source), face: "quiet" },
  ]);
}

export const scoringCommands: Commands<SummaryBuffer> = {
  "summary-increase-score": {
    doc: "Make a rule that raises articles like this one, by 1000 or by the count.",
    keys: ["I"],
    run: (call) => scoreBySequence(call, 1),
  },
  "summary-lower-score": {
    doc: "Make a rule that lowers articles like this one.",
    keys: ["L"],
    run: (call) => scoreBySequence(call, -1),
  },
  "summary-raise-thread": onThread(1, "Raise this article and all that follows from it.", ["T i"]),
  "summary-lower-thread": onThread(-1, "Lower this article and all that follows from it.", ["T l", "C-M-l"]),
  "score-set-mark-below": threshold("mark", "Set the score below which articles count as read.", ["V m"]),
  "score-set-expunge-below": threshold("expunge", "Set the score below which articles are not listed.", ["V x"]),
  "score-find-trace": {
    doc: "Show the rules behind this article's score.",
    keys: ["V t"],
    async run({ editor, buffer, signal }) {
      const reasons = await buffer.summary.explain(buffer.current, { signal });
      if (reasons.length) showHelp(editor, `Score ${buffer.summary.score(buffer.point)}`, reasonLines(reasons));
      else editor.message("No rule matches this article");
    },
  },
  "score-find-unused": {
    doc: "List the rules that match nothing in this summary.",
    keys: ["V u"],
    run({ editor, buffer }) {
      const unused = buffer.summary.unusedRules();
      if (unused.length) showHelp(editor, `Rules that match nothing in ${buffer.group.name}`, reasonLines(unused));
      else editor.message("Every rule matches something here");
    },
  },
  "summary-current-score": {
    doc: "Say this article's score.",
    keys: ["V S"],
    run: ({ editor, buffer }) => editor.message(String(buffer.summary.score(buffer.here))),
  },
  "summary-set-score": {
    doc: "Set this article's score, for this visit.",
    keys: ["V s"],
    async run({ editor, buffer, prefix }) {
      const score = await readNumber(editor, "Score: ", prefix);
      await setArticleScore(buffer.summary, buffer.here, score);
    },
  },
  "summary-rescore": {
    doc: "Score the summary again.",
    keys: ["V R"],
    run: async ({ buffer, signal }) => buffer.announce(await buffer.summary.rescore(signal)),
  },
  "score-flush-cache": {
    doc: "Read all score files again.",
    keys: ["V F"],
    async run({ buffer, signal }) {
      buffer.origin.session.reader.scoreFiles.forget();
      buffer.announce(await buffer.summary.rescore(signal));
    },
  },
  "score-change-score-file": {
    doc: "Choose the score file that new rules go to, for this visit.",
    keys: ["V c"],
    async run(call) {
      await chooseFile(call);
      call.editor.message(`New rules go to ${abbreviatePath(call.buffer.summary.scoreFile)}`);
    },
  },
  "score-edit-current-scores": { doc: "Edit the current score file in $EDITOR.", keys: ["V e"], run: editCurrent },
  "summary-edit-local-kill": {
    doc: "Edit the group's score file, which takes the place of a kill file.",
    keys: ["M-k"],
    run: (call) => editCurrent(call, call.buffer.summary.rulebook.homeFile),
  },
  "summary-edit-global-kill": {
    doc: "Edit all.SCORE.",
    keys: ["M-K"],
    run: (call) => editCurrent(call, call.buffer.session.reader.scoreFiles.resolve("all.SCORE")),
  },
  "score-edit-file": {
    doc: "Choose a score file, and edit it.",
    keys: ["V f"],
    async run(call) {
      await chooseFile(call);
      await editCurrent(call);
    },
  },
  "score-customize": {
    doc: "Pick an entry of this group's score files, and change its score or remove it.",
    keys: ["V C"],
    async run({ editor, buffer }) {
      const entries = [...buffer.summary.rulebook.files].flatMap(([path, file]) =>
        file.entries.map(({ text = "", source }) => ({
          path,
          written: text,
          text: text.replace(/\s+/g, " "),
          note: source(),
        })),
      );
      if (entries.length === 0) throw new TopiError("not-found", "This group's score files have no entries");
      const chosen = await editor.read({ prompt: "Entry: ", candidates: entries });
      const { path, written } = entries.find(({ text }) => text === chosen) ?? entries[0];
      buffer.announce(
        await changeEntry(buffer.summary, path, written, await readNumber(editor, "New score (0 removes it): ")),
      );
    },
  },
  "score-forget-learned": {
    doc: "Make learned scoring forget all that it has learned.",
    async run({ editor, buffer, signal }) {
      if (!(await editor.confirm("Forget it all?"))) return;
      buffer.origin.session.reader.forgetLessons();
      buffer.announce(await buffer.summary.rescore(signal));
    },
  },
};
