import { type Article, count, type Line, renderArticle } from "@topi/core";
import { TextBuffer } from "../../editor/text-buffer.ts";

export class ArticleBuffer extends TextBuffer {
  readonly mode = "article";
  readonly article: Article;
  #allHeaders = false;

  constructor(article: Article) {
    super();
    this.article = article;
  }

  toggleHeaders(): void {
    this.#allHeaders = !this.#allHeaders;
    this.top = 0;
    this.invalidate();
  }

  modeLine(): Line {
    const { subject, attachments } = this.article;
    const attached = attachments.length ? `  ${count(attachments.length, "attachment")}` : "";
    return [{ text: subject || "(no subject)", face: "mode-line-name" }, { text: attached }];
  }

  protected layOut(width: number): Line[] {
    return renderArticle(this.article, { width, headers: this.#allHeaders ? "all" : "usual" });
  }
}
