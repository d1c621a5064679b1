import { programs } from "@topi/backends";
import { decodeText, isCharset, type Reading, TopiError, TREATMENTS, type TreatmentName } from "@topi/core";
import type { Editor } from "../../editor/editor.ts";
import { showText } from "../../editor/help.ts";
import { type Command, type Commands, command, family } from "../../editor/mode.ts";
import type { SummaryBuffer } from "./buffer.ts";
import { articleAtPoint, type SummaryCall, wholeArticle } from "./reading.ts";

/** For each treatment its keys, and its command's name if that is not `article-` and its own. */
const KEYS: Record<TreatmentName, string[] | { name: string; keys: string[] }> = {
  ...{ "de-base64-unreadable": ["W 6"], "de-quoted-unreadable": ["W q"], "decode-HZ": ["W Z"] },
  ...{ "decode-mime-words": ["W M w"], "remove-cr": ["W c"], "treat-overstrike": ["W o"] },
  ...{ "treat-smartquotes": ["W d"], "unsplit-urls": ["W u"], "capitalize-sentences": ["W C"] },
  ...{ "hide-pem": ["W W P"], "strip-banner": ["W W B"], "hide-signature": ["W W s"], "hide-citation": ["W W c"] },
  ...{ "hide-citation-maybe": ["W W C-c"], "hide-citation-in-followups": ["W W C"], "hide-headers": ["W W h"] },
  ...{ "hide-boring-headers": ["W W b"], "hide-list-identifiers": ["W W l"] },
  ...{ "treat-ansi-sequences": ["W A"], "outlook-unwrap-lines": ["W Y u"], "outlook-rearrange-citation": ["W Y c"] },
  ...{ "fill-cited-article": ["W w"], "fill-long-lines": ["W Q"] },
  ...{ "strip-leading-space": ["W E s"], "strip-trailing-space": ["W E e"], "strip-leading-blank-lines": ["W E l"] },
  ...{
    "remove-trailing-blank-lines": ["W E t"],
    "strip-multiple-blank-lines": ["W E m"],
    "strip-all-blank-lines": ["W E A"],
  },
  ...{ "date-ut": ["W T u", "W T z"], "date-local": ["W T l"], "date-english": ["W T p"] },
  ...{ "date-iso8601": ["W T i"], "date-lapsed": ["W T e"], "date-user": ["W T s"] },
  ...{ "highlight-headers": ["W H h"], "highlight-citation": ["W H c"], "highlight-signature": ["W H s"] },
  ...{ "highlight-diff": ["W H d"], emphasize: ["W e"], "add-buttons": ["W b"], "add-buttons-to-head": ["W B"] },
  ...{ "display-x-face": ["W f", "W D x", "W D d"], "display-images": ["W D D"] },
  "caesar-message": { name: "summary-caesar-message", keys: ["W r", "C-c C-r"] },
  "treat-smiley": { name: "treat-smiley", keys: ["W D s"] },
  "break-pages": { name: "summary-stop-page-breaking", keys: ["W l"] },
  "display-buttonized": { name: "summary-display-buttonized", keys: ["K b"] },
};

/** Turns treatments off if all are on, and else on. A count above 0 turns them on, and any other off. */
export function toggling(keys: string[], doc: string, names: readonly string[]): Command<SummaryBuffer> {
  return command(keys, `Toggle: ${doc}.`, async (call) => {
    const article = await articleAtPoint(call);
    const { treatments } = article;
    const isOn = call.prefix === undefined ? !names.every((name) => treatments.has(name)) : call.prefix > 0;
    if (names[0].startsWith("date-"))
      for (const name of treatments) if (name.startsWith("date-")) treatments.delete(name);
    for (const name of names) treatments[isOn ? "add" : "delete"](name);
    if (names.includes("hide-headers")) article.top = 0;
    article.refresh();
  });
}

/** The same, but for the rest of the visit. */
function lasting(keys: string, doc: string, name: TreatmentName): Command<SummaryBuffer> {
  return command(keys, `Toggle for this visit: ${doc}.`, async (call) => {
    const { buffer, signal } = call;
    const isOn = (await articleAtPoint(call)).treatments.has(name);
    buffer.settings = { ...buffer.settings, treat: { ...buffer.settings.treat, [name]: !isOn } };
    await buffer.select(buffer.point, signal);
  });
}

export async function readCharset(editor: Editor): Promise<string> {
  const usual =
    "utf-8 windows-1252 iso-8859-2 iso-8859-7 iso-8859-15 koi8-r windows-1251 cp437 shift_jis euc-jp gb18030 big5 euc-kr";
  const charset = await editor.read({
    prompt: "Charset: ",
    candidates: usual.split(" ").map((text) => ({ text })),
    free: true,
  });
  if (!isCharset(charset)) throw new TopiError("usage", `${charset} is no charset that Topi knows`);
  return charset;
}

async function reread(call: SummaryCall, reading: (old: Reading) => Reading): Promise<void> {
  const buffer = await articleAtPoint(call);
  await buffer.replace(await buffer.article.reread(reading(buffer.article.reading)), call.signal);
}

async function overrideCharset(call: SummaryCall): Promise<void> {
  const charset = await readCharset(call.editor);
  await reread(call, () => ({ charset, isForced: true }));
}

export const washingCommands: Commands<SummaryBuffer> = {
  "summary-show-article": command(
    ["g", "A g"],
    "Show the article afresh; with C-u, as it is stored; with a count, in another charset.",
    async (call) => {
      const { editor, buffer, prefix, isBare, signal } = call;
      if (isBare) return void showText(editor, "Source", decodeText((await wholeArticle(call)).bytes));
      await buffer.select(buffer.here, signal);
      if (prefix !== undefined) await overrideCharset(call);
    },
  ),
  "summary-toggle-header": toggling(["t", "W t"], "show only the usual headers", ["hide-headers"]),
  "summary-verbose-headers": lasting("W v", "show all headers", "hide-headers"),
  "summary-toggle-display-buttonized": lasting("M-t", "list every part", "display-buttonized"),
  ...family(KEYS, (row, treatment) => {
    const { name, keys } = Array.isArray(row) ? { name: `article-${treatment}`, keys: row } : row;
    return { [name]: toggling(keys, TREATMENTS[treatment as TreatmentName].doc, [treatment]) };
  }),
  "article-hide": toggling(["W W a"], "hide all that can be hidden", [
    "hide-list-identifiers",
    "hide-citation-maybe",
    "hide-signature",
    "hide-boring-headers",
  ]),
  "article-highlight": toggling(["W H a"], "colour all that can be coloured", [
    "highlight-headers",
    "highlight-citation",
    "highlight-signature",
    "highlight-diff",
  ]),
  "article-strip-blank-lines": toggling(["W E a"], "strip the blank lines that are not needed", [
    "strip-leading-blank-lines",
    "remove-trailing-blank-lines",
    "strip-multiple-blank-lines",
  ]),
  "article-outlook-deuglify-article": toggling(["W Y f"], "mend broken quotes, and put the answer below them", [
    "outlook-unwrap-lines",
    "outlook-rearrange-citation",
  ]),
  "article-date-original": command("W T o", "Show the date as it was written.", async (call) => {
    const article = await articleAtPoint(call);
    for (const name of article.treatments) if (name.startsWith("date-")) article.treatments.delete(name);
    article.refresh();
  }),
  "article-decode-charset": command("W M c", "Read the article in a charset of your choice.", overrideCharset),
  "article-wash-html": command(
    "W h",
    "Toggle: show the HTML alternative, or else take the text for HTML.",
    async (call) => {
      const hasHtml = (await articleAtPoint(call)).article.parts.some(({ type }) => type === "text/html");
      await reread(call, ({ html }) => ({ html: html ? undefined : hasHtml ? "preferred" : "always" }));
    },
  ),
  "summary-repair-multipart": command(
    "K m",
    "Split an article into parts whose head fails to declare them.",
    async (call) => {
      const repaired = await (await wholeArticle(call)).repaired();
      await (await articleAtPoint(call)).replace(repaired, call.signal);
    },
  ),
  "article-babel": command("A t", "Translate the article, with the setting `translateCommand`.", async (call) => {
    const { editor, buffer, signal } = call;
    const { translateCommand } = buffer.settings;
    if (!translateCommand)
      throw new TopiError("config", "There is nothing to translate with", { hint: "Set translateCommand." });
    const { text, subject } = (await articleAtPoint(call)).article;
    showText(editor, subject, await (await programs()).filterThrough(translateCommand, { input: text, signal }));
  }),
  ...family({ forward: ["TAB", "next"], backward: ["<backtab>", "last"] }, ([key, which], way) => ({
    [`summary-button-${way}`]: command(
      key,
      `Go to the article's window, and to its ${which} button.`,
      async (call: SummaryCall) => {
        call.editor.windows.selected = await articleAtPoint(call);
        call.editor.execute(`${way}-button`, call.prefix);
      },
    ),
  })),
};
