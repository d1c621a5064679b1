import { decodeText, expandPath, lineText, renderArticle, TopiError } from "@topi/core";
import { askOnTerminal } from "../terminal/prompt.ts";
import { numberFlag } from "./arguments.ts";
import { JSON_FLAG, type Verb } from "./verb.ts";

export const show: Verb = {
  operands: ["SOURCE", "NUMBER|<ID>"],
  doc: "Print an article. It stays unread.",
  flags: {
    raw: { doc: "Print its bytes, as they are." },
    width: { value: "N", doc: "Wrap at N columns. A pipe is otherwise not wrapped." },
    save: { value: "DIR", doc: "Save its attachments in DIR, and print their paths." },
    json: JSON_FLAG,
  },

  async run({ operands: [source, which], flags, out, reader }) {
    const { isTTY, columns } = process.stdout;
    const width = numberFlag({ flags }, "width", 1) ?? ((isTTY && !flags.json && columns) || Infinity);
    if (!/^(?:\d+|<.+>|.+@.+)$/.test(which))
      throw new TopiError("usage", `"${which}" is neither a number nor a <Message-ID>`);
    const group = await (await reader()).group(source);
    await group.check();
    const sealed = await group.article(/^\d+$/.test(which) ? Number(which) : which);
    const article = flags.raw ? sealed : await sealed.unseal({ ask: askOnTerminal });
    const render = (headers: "usual" | "none") => renderArticle(article, { width, headers }).map(lineText);

    if (typeof flags.save === "string") {
      if (article.attachments.length === 0) throw new TopiError("not-found", `Article ${which} has no attachments`);
      for (const part of article.attachments) {
        const path = article.save(part, expandPath(flags.save));
        await (flags.json ? out.json({ path }) : out.line(path));
      }
    } else if (flags.raw && !isTTY) await out.bytes(article.bytes);
    else if (flags.raw) for (const line of decodeText(article.bytes).split(/\r?\n/)) await out.line(line);
    else if (flags.json) {
      const { number = null, subject, from, links } = article;
      const parts = article.parts.map(({ type, filename, size }) => ({ type, filename, size }));
      await out.json({
        number,
        subject,
        from,
        text: render("none")
          .map((line) => `${line}\n`)
          .join(""),
        links,
        parts,
        verdicts: article.verdicts,
      });
    } else for (const line of render("usual")) await out.line(line);
  },
};
