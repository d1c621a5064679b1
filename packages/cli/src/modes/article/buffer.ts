import { type Article, count, type Group, type Line, renderArticle, summarizeVerdicts } from "@topi/core";
import type { Editor } from "../../editor/editor.ts";
import { TextBuffer } from "../../editor/text-buffer.ts";

export class ArticleBuffer extends TextBuffer {
  readonly mode = "article";
  article: Article;
  #allHeaders = false;

  constructor(article: Article) {
    super();
    this.article = article;
  }

  /** Verifies and decrypts the article behind the keys, if it needs that. */
  unseal(editor: Editor, group: Group): void {
    const { sealed, verdicts, partial, number } = this.article;
    if (!sealed || verdicts.length) return;
    const ask = async (prompt: string) =>
      editor.windows.shows(this) ? editor.read({ prompt, secret: true }).catch(() => undefined) : undefined;
    editor.background(async (signal) => {
      const whole = partial && number !== undefined ? await group.article(number, { signal }) : this.article;
      this.article = await whole.unseal({ ask, signal });
      this.invalidate();
    });
  }

  toggleHeaders(): void {
    this.#allHeaders = !this.#allHeaders;
    this.top = 0;
    this.invalidate();
  }

  modeLine(): Line {
    const { subject, attachments } = this.article;
    const attached = attachments.length ? `  ${count(attachments.length, "attachment")}` : "";
    return [
      { text: subject || "(no subject)", face: "mode-line-name" },
      { text: attached },
      ...summarizeVerdicts(this.article),
    ];
  }

  protected layOut(width: number): Line[] {
    return renderArticle(this.article, { width, headers: this.#allHeaders ? "all" : "usual" });
  }
}
