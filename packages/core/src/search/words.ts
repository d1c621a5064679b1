/** Letters that Unicode does not take apart, as people type them without the key. */
const PLAIN: Readonly<Record<string, string>> = {
  ...{ ß: "ss", æ: "ae", œ: "oe", ø: "o", ł: "l", đ: "d", ð: "d", þ: "th", ħ: "h", ı: "i", ς: "σ" },
};
/** Accents, the vowel points of Hebrew and Arabic, and what is invisible. Kana keep their voicing marks. */
const IGNORED = /[\u0300-\u036f]|[\u05b0-\u05bd]|[\u064b-\u065f]|\p{Default_Ignorable_Code_Point}/gu;
/** These put no spaces between words, or join particles to them. Each character is a word, and a word a phrase. */
const UNSPACED =
  /[\p{sc=Han}\p{scx=Hiragana}\p{scx=Katakana}\p{sc=Hangul}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}]/gu;

const MAX_REMEMBERED = 20_000;
const remembered = new Map<string, string>();

/** Prepares text for SQLite's `ascii` tokenizer, which is its fastest, and takes all that is not ASCII for letters. */
export function fold(text: string): string {
  return text.replace(/[^\0-\x7f]+/g, (run) => {
    let folded = remembered.get(run);
    if (folded === undefined) {
      folded = foldRun(run);
      if (run.length < 13 && remembered.size < MAX_REMEMBERED) remembered.set(run, folded);
    }
    return folded;
  });
}

/** The words that the index would hold for a text. */
export function wordsIn(text: string): string[] {
  return fold(text).match(/[a-zA-Z\d\x80-\uffff]+/g) ?? [];
}

function foldRun(run: string): string {
  return run
    .replace(/[\p{S}\p{P}]/gu, " ")
    .normalize("NFKD")
    .toLowerCase()
    .replace(IGNORED, "")
    .normalize("NFC")
    .replace(/[ßæœøłđðþħıς]/g, (letter) => PLAIN[letter])
    .replace(/[^\p{L}\p{N}\p{M}]+/gu, " ")
    .replace(UNSPACED, " $& ");
}
