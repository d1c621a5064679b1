import { type Article, isFragment } from "@topi/core";
import type { Editor } from "../../editor/editor.ts";

const ENCODED = /^(?:=ybegin |begin [0-7]{3} \S)/m;
/** Encoded data begins within this many characters, after a few words about it. */
const PREAMBLE = 4000;

/** Names the keys for what an article invites, which nothing else on the screen would tell. */
export function offer(editor: Editor, article: Article): void {
  const name = (what: string, commands: Record<string, string>) => {
    const keys = Object.entries(commands).flatMap(([command, label]) =>
      editor.keymaps
        .keysFor(["summary"], command)
        .slice(0, 1)
        .map((key) => `${key} ${label}`),
    );
    if (keys.length) editor.message(`${what}: ${keys.join(", ")}`);
  };
  const isEncoded = article.sections.some(
    (section) => "text" in section && ENCODED.test(section.text.slice(0, PREAMBLE)),
  );
  if (article.invitations.some(({ method }) => method === "REQUEST")) {
    name("An invitation", {
      "icalendar-reply-accept": "accepts",
      "icalendar-reply-tentative": "says maybe",
      "icalendar-reply-decline": "declines",
    });
  } else if (isFragment(article)) name("Part of a split message", { "uu-decode-uu": "joins it" });
  else if (isEncoded) name("An encoded file", { "uu-decode-uu": "decodes it", "uu-decode-uu-and-save": "saves it" });
}
