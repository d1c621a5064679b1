import { addressesIn } from "../article/head.ts";
import { type Answer, answerInvitation } from "../calendar/invitation.ts";
import { baseSubject } from "../headers/names.ts";
import { TopiError } from "../support/errors.ts";
import { groupsIn } from "./draft-text.ts";
import { messageIds, trimReferences } from "./encode-head.ts";
import { isMine } from "./identity.ts";
import { parseMailto } from "./mailto.ts";
import { quoteArticle } from "./quote.ts";
import {
  type Fields,
  followupFields,
  listAddress,
  listFields,
  replyFields,
  textParameter,
  wideFields,
} from "./recipients.ts";
import { bounce, cancel, forward, mailAgain, resend, supersede } from "./reuse.ts";
import { parentOf, parentsOf, type Setting, type Sketch, type StartKind } from "./start.ts";

export const STARTS: Record<StartKind, (setting: Setting) => Sketch | Promise<Sketch>> = {
  mail: () => ({ fields: { To: "", Subject: "" } }),
  news: ({ group, inNews }) => {
    const Newsgroups = textParameter(group, "to-group") ?? (inNews ? group?.shortName : "");
    return { fields: { Newsgroups, Subject: "" } };
  },
  post(setting) {
    const { group, articles, inNews } = setting;
    const To = listAddress(group, inNews ? undefined : articles[0]);
    const isNews = textParameter(group, "to-group") || (!To && (inNews || !group));
    return isNews ? STARTS.news(setting) : { fields: { To: To ?? "", Subject: "" } };
  },
  mailto({ url = "" }) {
    const { fields, body } = parseMailto(url);
    return { fields: { To: "", Subject: "", ...fields }, body };
  },

  reply: (setting) => answer(setting, replyFields(parentOf(setting))),
  "wide-reply": (setting) => answer(setting, wideFields([parentOf(setting)])),
  "very-wide-reply": (setting) => answer(setting, wideFields([parentOf(setting), ...parentsOf(setting)])),
  "list-reply": (setting) => answer(setting, listFields(parentOf(setting))),
  "news-followup": (setting) => answer(setting, followupFields(parentOf(setting))),
  followup(setting) {
    const { group, inNews } = setting;
    const isPosted = groupsIn(parentOf(setting).article.fields).length > 0;
    const isNews =
      textParameter(group, "to-group") || ((inNews || !group) && isPosted && !textParameter(group, "to-address"));
    return STARTS[isNews ? "news-followup" : "wide-reply"](setting);
  },
  "followup-and-reply"(setting) {
    const parent = parentOf(setting);
    return answer(setting, { ...followupFields(parent), Cc: undefined, ...replyFields(parent) });
  },

  forward: (setting) => forward(setting, { To: "" }),
  "post-forward": (setting) => forward(setting, { Newsgroups: "" }),
  resend,
  reissue: mailAgain,
  bounce,
  supersede,
  cancel,

  accepted: (setting) => respond(setting, "accepted"),
  tentative: (setting) => respond(setting, "tentative"),
  declined: (setting) => respond(setting, "declined"),
};

function answer({ articles, quote, desk: { settings } }: Setting, recipients: Fields): Sketch {
  const [article] = articles;
  const [id] = messageIds(article.header("message-id") ?? "");
  const ancestors = article.header("references") ?? messageIds(article.header("in-reply-to") ?? "")[0] ?? "";
  const width = settings.sendFlowed ? Infinity : settings.fillColumn;
  const fields = {
    ...recipients,
    // RFC 5537 §3.4.3 lets the old subject of a renamed thread go.
    Subject: `Re: ${baseSubject(article.subject).replace(/ [([]was:.*[)\]]$/i, "")}`,
    "In-Reply-To": id,
    References: trimReferences(`${ancestors} ${id ?? ""}`) || undefined,
  };
  return {
    fields,
    body: quote ? articles.map((each) => `${quoteArticle(each, width)}\n`).join("") : "",
    mark: "replied",
  };
}

/** Answers an invitation (RFC 6047), in the name that was invited. */
function respond(setting: Setting, reply: Answer): Sketch {
  const { article, config } = parentOf(setting);
  const invitation = article.invitations.find(({ method }) => method === "REQUEST");
  if (!invitation?.organizer) throw new TopiError("not-found", "This article holds no invitation to answer");
  const written = addressesIn(article.bytes, "to").map(({ address }) => address);
  const me =
    [...invitation.attendees, ...written].find((address) => isMine(config, address)) ?? config.identity?.address;
  if (!me)
    throw new TopiError("config", "Topi does not know your address", { hint: "Give identity.address in the config." });
  const Subject = `${reply[0].toUpperCase()}${reply.slice(1)}: ${invitation.summary}`;
  const content = Buffer.from(answerInvitation(invitation, me, reply));
  return {
    fields: { ...answer(setting, { To: invitation.organizer }).fields, Subject },
    body: `${Subject}\n`,
    enclosures: [{ name: "", type: "text/calendar; charset=utf-8; method=REPLY", content }],
    mark: "replied",
    isFinished: true,
  };
}
