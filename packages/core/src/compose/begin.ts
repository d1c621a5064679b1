import type { Article } from "../article/article.ts";
import type { Group } from "../groups/group.ts";
import type { Caller } from "../security/gnupg.ts";
import { TopiError } from "../support/errors.ts";
import { adopt } from "./adopt.ts";
import type { Desk } from "./desk.ts";
import { Draft } from "./draft.ts";
import { groupsIn, isNamed, joinDraft, splitDraft, valuesOf, withFields } from "./draft-text.ts";
import { canPost, postingServers } from "./routes.ts";
import type { Start } from "./start.ts";
import { STARTS } from "./starts.ts";
import { styleFor } from "./styles.ts";

/** Makes the draft that a way of starting, the posting styles and the group's parameters call for. */
export async function begin(desk: Desk, start: Start, caller: Caller): Promise<Draft> {
  const { kind, group } = start;
  if (!Object.hasOwn(STARTS, kind)) throw new TopiError("usage", `${kind} is no way to start a message`);
  const isFresh = kind === "mail" || kind === "news" || kind === "post" || kind === "mailto";
  const articles: Article[] = [];
  for (const article of start.articles ?? []) articles.push(isFresh ? article : await article.unseal(caller));
  const inNews = await isNewsgroup(group);
  const sketch = await STARTS[kind]({ ...start, articles, desk, inNews });

  const isNews = typeof sketch.fields.Newsgroups === "string";
  const style = styleFor(desk, { group, article: isFresh ? undefined : articles[0], isNews });
  const isReused = start.quote || sketch.mark !== "replied";
  const isWhole = sketch.enclosures?.some(({ name }) => !name) && !sketch.body;
  const secret =
    isFresh || isWhole ? undefined : articles.flatMap(({ verdicts }) => verdicts).find(({ encrypted }) => encrypted);
  const { From, ...styled } = style.fields;
  let fields = withFields([], { From, ...sketch.fields });
  // A style adds to the recipients, and gives way to anything else that the message has of its own.
  for (const [name, value] of Object.entries(styled)) {
    if (/^(?:to|b?cc)$/i.test(name) && value && kind !== "cancel") fields.push({ name, value });
    else if (sketch.fields[name] === undefined || sketch.fields[name] === "")
      fields = withFields(fields, { [name]: value });
  }
  const isElsewhere =
    isNews && inNews && !styled["Post-Via"] && (await postingServers(desk))[0]?.name !== group?.server;
  const everyone = ["to", "cc"].flatMap((name) => valuesOf(fields, name)).join(", ");
  fields = withFields(fields, {
    "Post-Via": isElsewhere ? group?.server : undefined,
    "Mail-Followup-To":
      group?.parameter("subscribed") && kind !== "reply" && !isNews && everyone ? everyone : undefined,
    Security: secret && `${secret.protocol} sign encrypt`,
    ...start.fields,
  });

  const { mark } = sketch;
  const numbers = articles.flatMap(({ number }) => number ?? []);
  const origins = group && mark ? numbers.map((number) => ({ group: group.name, number, mark })) : [];
  const draft = new Draft(desk.shelf, { origins, isFlowed: desk.settings.sendFlowed });
  for (const { label, ...each } of sketch.enclosures ?? [])
    fields.push({ name: "Enclose", value: draft.enclose(each, label) });
  const text = (sketch.body ?? "") + (start.body ?? "");
  const signature = sketch.isFinished ? "" : style.signature();
  draft.text = joinDraft({ fields, body: signature ? `${text}\n${signature}` : text });
  if (secret) {
    await draft.conceal(secret.protocol, caller).catch((error) => {
      // The user's own words may be stored as they are, but not what was decrypted.
      if (isReused && !secret.problem) throw error;
    });
  }
  return draft;
}

/** Makes a draft of a message that was written elsewhere. The identity gives it the fields that it lacks. */
export async function receive(desk: Desk, message: Uint8Array): Promise<Draft> {
  const draft = new Draft(desk.shelf);
  await adopt(draft, message, { obeys: true });
  const { fields, body } = splitDraft(draft.text);
  const [name] = groupsIn(fields);
  const group = name ? (await postingServers(desk)).flatMap((server) => server.find(name) ?? [])[0] : undefined;
  const style = styleFor(
    desk,
    { group, isNews: Boolean(name) },
    group ?? (name ? { name, shortName: name } : undefined),
  );
  const lacking = withFields([], style.fields).filter(({ name }) => !fields.some((field) => isNamed(field, name)));
  draft.text = joinDraft({ fields: [...lacking.filter(({ value }) => value), ...fields], body });
  return draft;
}

async function isNewsgroup(group: Group | undefined): Promise<boolean> {
  return group !== undefined && (Boolean(group.parameter("newsgroup")) || (await canPost(group.link)));
}
