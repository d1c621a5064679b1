import { programs } from "@topi/backends";
import {
  type Article,
  count,
  type Group,
  type Line,
  present,
  type Reading,
  type Section,
  type Span,
  summarizeVerdicts,
  treatmentsOn,
  widthOf,
} from "@topi/core";
import type { Settings } from "../../config/settings.ts";
import type { Editor } from "../../editor/editor.ts";
import { TextBuffer } from "../../editor/text-buffer.ts";
import { graphicsOf, imageLines } from "../../terminal/pictures.ts";
import type { Session } from "../session.ts";

/** What an article is shown in. */
export interface Setting {
  readonly session: Session;
  readonly group: Group;
  readonly settings: Settings;
}

export const isButton = ({ link, face }: Span) => link !== undefined || face?.endsWith("fold") === true;

export class ArticleBuffer extends TextBuffer {
  readonly mode = "article";
  readonly setting: Setting;
  article: Article;
  /** The names of the treatments that are on. */
  readonly treatments: Set<string>;
  /** What is shown of the parts that the user opened, by their numbers. */
  readonly opened = new Map<number, readonly Section[]>();
  /** The button that RET presses. */
  focus: { line: number; span: number } | undefined;
  readonly #editor: Editor;
  #face: Uint8Array | undefined;

  constructor(editor: Editor, setting: Setting, article: Article) {
    super();
    this.#editor = editor;
    this.setting = setting;
    this.article = article;
    this.treatments = treatmentsOn(setting.settings.treat);
    const charset = setting.group.parameter("charset");
    const reading: Reading = {
      ...(typeof charset === "string" && { charset }),
      ...(setting.settings.preferHtml && { html: "preferred" }),
    };
    if (article.sealed || Object.keys(reading).length) {
      editor.background(async (signal) => this.replace(await article.reread(reading), signal));
    }
    if ((article.header("face") || article.header("x-face")) && graphicsOf() !== "none") {
      editor.background(async () => {
        this.#face = await (await programs()).faceOf(article);
        this.refresh();
      });
    }
  }

  get button(): Span | undefined {
    return this.focus && super.line(this.focus.line)?.[this.focus.span];
  }

  /** The number of the part whose button has the focus. No text of an article can have that face. */
  get focusedPart(): number | undefined {
    const { face, link } = this.button ?? {};
    return face === "attachment" ? Number(link?.slice("part:".length)) : undefined;
  }

  override update(): void {
    super.update();
    this.minorModes[this.focusedPart ? "add" : "delete"]("mime-button");
  }

  /** Shows another reading of the article, and then verifies and decrypts it if it needs that. */
  async replace(article: Article, signal: AbortSignal): Promise<void> {
    const editor = this.#editor;
    const { sealed, verdicts, partial, number } = article;
    this.article = article;
    this.refresh();
    if (!sealed || verdicts.length) return;
    const ask = async (prompt: string) =>
      editor.windows.shows(this) ? editor.read({ prompt, secret: true }).catch(() => undefined) : undefined;
    const whole =
      partial && number !== undefined
        ? await (await this.setting.group.article(number, { signal })).reread(article.reading)
        : article;
    this.article = await whole.unseal({ ask, signal });
    this.refresh();
  }

  /** Call it when what is shown has changed. */
  refresh(): void {
    this.focus = undefined;
    this.invalidate();
  }

  /** Puts the focus on the next button that way: from the one that has it, or else from the window's edge. */
  seekButton(step: 1 | -1): boolean {
    const { focus, top, height } = this;
    const from = focus && focus.line >= top && focus.line < top + height ? focus : undefined;
    let previous = from && this.button?.link;
    for (
      let line = from?.line ?? (step > 0 ? top : Math.min(this.length, top + height) - 1);
      line >= 0 && line < this.length;
      line += step
    ) {
      const spans = super.line(line);
      for (
        let span = line === from?.line ? from.span + step : step > 0 ? 0 : spans.length - 1;
        spans[span];
        span += step
      ) {
        // A link may be several spans.
        if (isButton(spans[span]) && (!previous || spans[span].link !== previous)) {
          this.focus = { line, span };
          this.reveal(line);
          return true;
        }
        if (spans[span].text.trim()) previous = spans[span].link;
      }
    }
    return false;
  }

  override click(line: number, column: number): string | undefined {
    let end = 0;
    const spans = super.line(line);
    const span = spans.findIndex(({ text }) => {
      end += widthOf(text);
      return end > column;
    });
    this.focus = span >= 0 && isButton(spans[span]) ? { line, span } : undefined;
    return this.focus && "article-press-button";
  }

  override line(index: number): Line {
    const line = super.line(index);
    const { focus } = this;
    return focus?.line === index
      ? line.map((span, i) => (i === focus.span ? { ...span, face: `${span.face} match` } : span))
      : line;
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
    const { article, height, opened } = this;
    const { session, group, settings } = this.setting;
    const picture = (bytes: Uint8Array, columns: number) => {
      const lines = imageLines(bytes, "image", { columns, rows: Math.max(1, height - 1) });
      return lines[0][0].image && lines;
    };
    const more = Object.entries(session.additions.treatments).map(([name, treat]) => [
      name,
      (text: string) => treat(text, article),
    ]);
    this.focus = undefined;
    return present({
      ...{
        article,
        width,
        height,
        opened,
        picture,
        face: this.#face,
        on: this.treatments,
        more: Object.fromEntries(more),
      },
      ...{ group: group.shortName, banner: group.parameter("banner") },
      ...{ dateFormat: settings.dateFormat, visibleHeaders: settings.visibleHeaders },
    });
  }
}
