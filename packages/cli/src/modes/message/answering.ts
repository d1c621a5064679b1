import { type Article, count, listUrls, type Start, TopiError } from "@topi/core";
import { readFileName } from "../../editor/editing/file-name.ts";
import { type SummaryCall, targetArticles } from "../summary/reading.ts";
import { insertQuote } from "./editing.ts";
import { compose, messageBuffers, resume } from "./open.ts";
import { announce } from "./post-office.ts";
import { approve } from "./sending.ts";

/** The article at the cursor, or with `many` those of the process/prefix convention. */
function targets(call: SummaryCall, many = true): Promise<Article[]> {
  return many ? targetArticles(call) : call.buffer.fetch([call.buffer.current], call.signal);
}

/** Begins a message about articles. One that is not quoted stays in sight. */
export async function answer(call: SummaryCall, start: Start, many = start.quote === true): Promise<void> {
  const { editor, buffer, signal } = call;
  const articles = [];
  const ask = (prompt: string) => editor.read({ prompt, secret: true });
  for (const article of await targets(call, many)) articles.push(await article.unseal({ ask, signal }));
  if (articles[0] !== buffer.visibleArticle?.article) buffer.show(articles[0]);
  const beside = /reply|followup/.test(start.kind) && !start.quote ? buffer.visibleArticle : undefined;
  await compose(editor, buffer.session, { ...start, group: buffer.group, articles }, signal, beside);
  if (start.kind === "followup" && /^poster$/i.test(articles[0].header("followup-to") ?? "")) {
    editor.message("The author asks for answers by mail (Followup-To: poster)");
  }
}

export async function post(call: SummaryCall, kind: Start["kind"]): Promise<void> {
  const { editor, buffer, signal } = call;
  const { group, session } = buffer;
  // Any article of a mailing list says where to post.
  const articles = kind === "post" && group.link.method.mail && buffer.length ? await targets(call, false) : [];
  await compose(editor, session, { kind, group, articles }, signal);
}

/** A bare C-u forwards the other way, inline or attached. */
export function forward(call: SummaryCall, kind: Start["kind"]): Promise<void> {
  const inline = call.buffer.settings.forwardInline !== Boolean(call.isBare);
  return answer(call.isBare ? { ...call, prefix: undefined } : call, { kind, inline }, true);
}

/** Sends a message for each article, with no buffer. */
async function sendEach({ editor, buffer, signal }: SummaryCall, articles: Article[], start: Start, question?: string) {
  const outbox = await buffer.session.reader.outbox();
  const drafts = [];
  for (const article of articles) {
    drafts.push(await outbox.compose({ ...start, group: buffer.group, articles: [article] }, { signal }));
  }
  if (question && !(await editor.confirm(question))) return false;
  const sent = [];
  for (const draft of drafts) sent.push(await outbox.send(draft, { signal }));
  announce(editor, sent);
  return true;
}

export async function cancel(call: SummaryCall): Promise<void> {
  const articles = await targets(call);
  const what = articles.length > 1 ? count(articles.length, "article") : `"${articles[0].subject}"`;
  if (!(await sendEach(call, articles, { kind: "cancel" }, `Cancel ${what}?`))) return;
  call.editor.message(`Cancelled ${what}`);
  await call.buffer.group.mark(
    "read",
    articles.flatMap(({ number }) => number ?? []),
  );
}

export async function resend(call: SummaryCall): Promise<void> {
  const { editor, buffer } = call;
  const articles = await targets(call);
  const candidates = (await (await buffer.session.reader.outbox()).addresses({})).map((text) => ({ text }));
  const To = await editor.read({ prompt: "Resend to: ", candidates, free: true, history: "to" });
  await sendEach(call, articles, { kind: "resend", fields: { To } });
}

export async function respond(call: SummaryCall, kind: Start["kind"]): Promise<void> {
  await sendEach(call, await targets(call, false), { kind });
}

export async function complain(call: SummaryCall): Promise<void> {
  const articles = (await targets(call)).filter((article) => article.header("newsgroups")?.includes(","));
  if (articles.length === 0) throw new TopiError("usage", "That article is not crossposted");
  for (const article of articles) {
    const groups = article.header("newsgroups")?.split(/\s*,\s*/) ?? [];
    const body = `Your article went to ${groups.length} groups:\n\n${groups.map((name) => `  ${name}\n`).join("")}
Please post only where a subject belongs, and name one group in Followup-To.\n`;
    await compose(
      call.editor,
      call.buffer.session,
      { kind: "reply", group: call.buffer.group, articles: [article], body },
      call.signal,
    );
  }
}

export async function yank(call: SummaryCall): Promise<void> {
  const { editor, signal } = call;
  const buffers = messageBuffers(editor);
  if (buffers.length === 0) throw new TopiError("not-found", "No message is being written");
  const candidates = buffers.map(({ name }, i) => ({ text: `${i + 1}. ${name}` }));
  const chosen = buffers.length > 1 ? Number.parseInt(await editor.read({ prompt: "Quote in: ", candidates }), 10) : 1;
  await insertQuote(buffers[chosen - 1], await targets(call), signal);
  editor.windows.visit(buffers[chosen - 1]);
}

/** Follows one of an article's List fields (RFC 2369). */
export async function askList(call: SummaryCall, field: string): Promise<void> {
  const { editor, buffer, signal } = call;
  const [article] = await targets(call, false);
  const urls = listUrls(article.header(field));
  const url = urls.find((each) => /^mailto:/i.test(each));
  if (url) await compose(editor, buffer.session, { kind: "mailto", url, group: buffer.group }, signal);
  else if (urls.length) editor.message(`The list does that on the web: ${urls[0]}`);
  else throw new TopiError("not-found", `This article has no address in a ${field} field`);
}

/** Asks GnuPG afresh, as after a key was imported. `field` is one that the article must have. */
export async function verify(call: SummaryCall, field?: string): Promise<void> {
  const { editor, buffer, signal } = call;
  const article = await buffer.group.article(buffer.current, { signal });
  if (field && !article.header(field)) throw new TopiError("not-found", `This article has no ${field} field`);
  if (!article.sealed) throw new TopiError("not-found", "This article is neither signed nor encrypted");
  buffer.show(await article.unseal({ ask: (prompt) => editor.read({ prompt, secret: true }), signal }));
}

export async function checkPosted(call: SummaryCall): Promise<void> {
  const [article] = await targets(call, false);
  const isPosted = await (await call.buffer.session.reader.outbox()).isPosted(article, call.signal);
  call.editor.message(isPosted ? "The news server has this article" : "The news server does not have this article");
}

export async function postSeries({ editor, buffer, signal }: SummaryCall): Promise<void> {
  const outbox = await buffer.session.reader.outbox();
  const path = await readFileName(editor, "File to post: ");
  const Newsgroups = await editor.read({ prompt: "Newsgroups: ", initial: buffer.group.shortName });
  const Subject = await editor.read({ prompt: "Subject: " });
  const drafts = await outbox.series(path, { kind: "news", group: buffer.group, fields: { Newsgroups, Subject } });
  if (!(await editor.confirm(`Post ${count(drafts.length, "article")} to ${Newsgroups}?`))) return;
  for (const draft of drafts) await outbox.queue(draft);
  announce(editor, await outbox.flush({ patient: true, signal }));
}

export async function editDraft({ editor, buffer: { session, group, current }, signal }: SummaryCall): Promise<void> {
  const outbox = await session.reader.outbox();
  await resume({ editor, session, outbox }, await outbox.open(await group.article(current, { signal }), { signal }));
}

export async function sendDrafts({ editor, buffer, signal }: SummaryCall, numbers: readonly number[]): Promise<void> {
  const outbox = await buffer.session.reader.outbox();
  const sent = [];
  for (const number of numbers) {
    const draft = await outbox.open(await buffer.group.article(number, { signal }), { signal });
    const again = await approve(editor, outbox, draft, signal);
    messageBuffers(editor)
      .find((open) => open.draft.id === draft.id)
      ?.finish();
    sent.push(await outbox.send(draft, { again, signal }));
  }
  announce(editor, sent);
}
