import { type Group, type Reader, resolveSettings, TopiError } from "@topi/core";
import { MAIL_PARAMETERS } from "../config/mail.ts";
import { SETTINGS } from "../config/settings.ts";
import type { Editor } from "../editor/editor.ts";
import { editText } from "./edit-text.ts";
import { FORMATTERS } from "./formats.ts";
import type { Session } from "./session.ts";

/** Beside these, every setting is a parameter. */
export const PARAMETERS: Readonly<Record<string, string>> = {
  ...MAIL_PARAMETERS,
  visible: "true lists the group even when nothing in it is unread.",
  display: '"all" enters it with read articles too, and a number with that many of the newest.',
  comment: "Shown in place of its description.",
  subscribe: "Of a topic: a regexp for the new newsgroups that are subscribed to, and put there.",
  parts: "Of a virtual group: the names of the groups that it is made of.",
  query: "Of a virtual group: the search that picks its articles.",
  "score-file": "The score file that new rules go to.",
  "adapt-file": "The file of its adaptive scores.",
  charset: "The charset of articles that name none, or a wrong one.",
  banner: 'A regexp for what is stripped from its articles, or "signature".',
  "to-address": "Where followups and new messages go.",
  "to-list": "Where new messages go.",
  "to-group": "The newsgroup that posts go to.",
  "broken-reply-to": "true ignores Reply-To.",
  newsgroup: "true makes a followup a post, even in a mail group.",
  subscribed: "true says that you are on its mailing list, so your mail to it gets a Mail-Followup-To.",
  "posting-style": 'Who writes in it, such as {"address": "ada@example.org", "signature": "Ada"}.',
  "gcc-self": "true keeps a copy of what is sent in the group itself; or the name of a group.",
};

/** A group or a topic. */
export interface Holder {
  readonly name: string;
  readonly own: Record<string, unknown>;
  readonly inherited: Record<string, unknown>;
  set(name: string, value: unknown): void;
}

export const groupHolder = (group: Group): Holder => ({
  name: group.name,
  own: JSON.parse(group.record.state.parameters),
  inherited: group.parameters,
  set: (name, value) => group.setParameter(name, value),
});

export const topicHolder = ({ topics }: Reader, topic: string): Holder => ({
  name: topic,
  own: topics.ownParameters(topic),
  inherited: topics.parameters(topic),
  set: (name, value) => topics.setParameter(topic, name, value),
});

/** JSON, or else the text itself. Nothing at all takes the parameter away. */
function parseValue(session: Session, name: string, text: string): unknown {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    if (/^["[{]/.test(text)) throw new TopiError("usage", `The value of ${name} is not valid JSON`);
    value = text || undefined;
  }
  const settings = resolveSettings(SETTINGS, { [name]: value }, []);
  for (const compile of Object.values(FORMATTERS)) compile(settings, session.additions.formats);
  return value;
}

/** Picks one parameter, and asks for its value. */
export async function customize(
  editor: Editor,
  session: Session,
  { name, own, inherited, set }: Holder,
): Promise<void> {
  const docs = { ...PARAMETERS, ...Object.fromEntries(Object.entries(SETTINGS).map(([key, { doc }]) => [key, doc])) };
  const candidates = Object.keys({ ...inherited, ...docs }).map((text) => ({
    text,
    note: text in inherited ? `= ${JSON.stringify(inherited[text]) ?? "a function"}` : docs[text],
  }));
  const parameter = await editor.read({ prompt: `Parameter of ${name}: `, candidates, free: true });
  const text = await editor.read({
    prompt: `${parameter} (empty to unset): `,
    initial: JSON.stringify(own[parameter]),
  });
  set(parameter, parseValue(session, parameter, text.trim()));
}

/** Edits them all as lines of `name: value`. `more` are further lines, which `save` gets back. */
export function editParameters(
  editor: Editor,
  session: Session,
  { name, own, set }: Holder,
  more: Record<string, unknown> = {},
  save?: (values: Record<string, unknown>) => void,
): Promise<void> {
  const lines = Object.entries({ ...more, ...own }).map(([key, value]) => `${key}: ${JSON.stringify(value)}\n`);
  const intro = `# ${name}: a "name: value" a line. C-c C-c saves, C-c C-k gives up.\n`;
  return editText(editor, `Parameters of ${name}`, intro + lines.join(""), (text) => {
    const written = text.split("\n").filter((line) => !/^\s*(?:#|$)/.test(line));
    const values = Object.fromEntries(
      written.map((line) => {
        const [, key, value] = /^\s*([^\s:]+)\s*:(.*)$/.exec(line) ?? [];
        if (!key) throw new TopiError("usage", `"${line}" is not like "name: value"`);
        return [key, parseValue(session, key, value.trim())];
      }),
    );
    session.reader.transaction(() => {
      save?.(values);
      for (const key of Object.keys({ ...own, ...values })) if (!(key in more)) set(key, values[key]);
    });
  });
}
