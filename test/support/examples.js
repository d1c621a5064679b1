// A notation for tests of commands. An example is a row: the keys, and a picture of the buffer afterwards.
//
//   ["d !", "ar .b! >..c d"]
//
// A summary is pictured as a word a line: `>` at the cursor, a dot for each level, the article's name, and
// its marks. A group list has `[topic]`, and for each group its name and unread count, with `@` and its level
// if that is not 3. In place of a picture, a regexp is matched against the screen, and a function is called.
import { expect, test } from "vitest";

const PICTURES = {
  summary({ summary, point }) {
    return Array.from({ length: summary.length }, (_, index) => {
      const name = summary.threads.ghost[index] ? "_" : /<(.*)@/.exec(summary.header(index).messageId)[1];
      const marks = (summary.letter(index) + summary.visit.secondLetter(summary.number(index))).replaceAll(" ", "");
      const folded = summary.lines.hiddenIn(index) ? `+${summary.lines.hiddenIn(index)}` : "";
      return `${index === point ? ">" : ""}${".".repeat(summary.threads.depth[index])}${name}${marks}${folded}`;
    });
  },

  group({ entries, point, marked }) {
    return entries.map(({ topic, group, server, depth }, index) => {
      const level = group && group.level !== 3 ? `@${group.level}` : "";
      const word = group
        ? `${group.shortName}:${group.unread.size}${level}${marked.has(group) ? "#" : ""}`
        : topic
          ? `[${".".repeat(depth)}${topic.name}]${topic.folded ? "+" : ""}`
          : `(${server.name})`;
      return (index === point ? ">" : "") + word;
    });
  },
};

export function picture(keyboard) {
  const buffer = keyboard.buffer.fallback ?? keyboard.buffer;
  return PICTURES[buffer.mode]?.(buffer).join(" ") ?? keyboard.screen;
}

/** Makes a test of each row. `start` gives a fresh reader. */
export function examples(start, rows) {
  test.each(rows)("%s", async (keys, ...expectations) => {
    const keyboard = await start();
    await keyboard.press(keys);
    for (const expected of expectations) {
      if (typeof expected === "function") await expected(keyboard);
      else if (expected instanceof RegExp) await keyboard.sees(expected);
      else expect(picture(keyboard), keyboard.editor.log.at(-1)).toBe(expected);
    }
  });
}
