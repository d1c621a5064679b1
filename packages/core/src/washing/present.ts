import type { Field } from "../article/head.ts";
import { renderArticle, renderSection, visibleFields } from "../article/render.ts";
import type { Part, Section } from "../article/sections.ts";
import type { Line } from "../layout/line.ts";
import { buttonize, colourDiff, diffStart, emphasize, markFolds, withoutFace, withoutLinks } from "./paint.ts";
import { type Circumstances, TREATMENTS, type Treatment, type TreatmentName } from "./treatments.ts";

const FILL_COLUMN = 72;

export interface Presentation extends Circumstances {
  readonly width: number;
  /** Of a page, for breaking at form feeds. */
  readonly height: number;
  /** The names of the treatments that are on. */
  readonly on: ReadonlySet<string>;
  /** The user's own, which come after Topi's. */
  readonly more: Readonly<Record<string, Treatment["text"]>>;
  readonly visibleHeaders: readonly string[];
  /** What is shown under the line of each part that has been opened, by its number. */
  readonly opened: ReadonlyMap<number, readonly Section[]>;
  /** The picture of a Face or X-Face header, if it could be made out. */
  readonly face?: Uint8Array;
  /** Lines of a picture, or undefined if it cannot be drawn. */
  picture(bytes: Uint8Array, width: number): Line[] | undefined;
}

/** An article as it is read: washed, folded and coloured, with its buttons and pictures. */
export function present(how: Presentation): Line[] {
  const { article, on, opened, width } = how;
  const has = (name: TreatmentName) => on.has(name);
  const own = Object.entries(how.more).map(([name, text]): [string, Treatment] => [name, { doc: name, text }]);
  const treatments = [...Object.entries<Treatment>(TREATMENTS), ...own].flatMap(([name, each]) =>
    on.has(name) ? each : [],
  );
  const washHead = (fields: readonly Field[]) =>
    treatments.reduce(
      (washed, { head }) => head?.(washed, how) ?? washed,
      has("hide-headers") ? visibleFields(fields, how.visibleHeaders) : fields,
    );

  const listed = new Set(article.attachments);
  const rest = article.parts.flatMap((attachment, i): Section[] =>
    !listed.has(attachment) && (has("display-buttonized") || opened.has(i + 1)) ? [{ attachment, number: i + 1 }] : [],
  );
  const sections = [...article.sections, ...rest].flatMap((section): Section[] => {
    const inside = ("attachment" in section && opened.get(section.number)) || [];
    return [section, ...inside.map((each) => ({ ...each, under: section.under }))];
  });

  let isHead = true;
  const render = (section: Section, room: number): Line[] => {
    if ("text" in section) {
      const text = treatments.reduce((washed, each) => each.text?.(washed, how) ?? washed, section.text);
      return renderText(text, has("fill-long-lines") ? Math.min(room, FILL_COLUMN) : room, how);
    }
    if ("attachment" in section) return renderPart(section.attachment, section.number, room, how);
    if (!("fields" in section)) return renderSection(section, { width: room, headers: "all" });
    const lines = renderSection({ fields: washHead(section.fields) }, { width: room, headers: "all" });
    const face = isHead && has("display-x-face") ? renderFace(how, room) : [];
    isHead = false;
    const coloured = has("highlight-headers") ? lines : lines.map((line) => withoutFace(line, "header"));
    return [...(has("add-buttons-to-head") ? coloured.map(buttonize) : coloured), ...face];
  };
  return renderArticle({ ...article, sections }, { width, headers: "all" }, render);
}

function renderText(text: string, width: number, { on, height }: Presentation): Line[] {
  const has = (name: TreatmentName) => on.has(name);
  const gap = has("break-pages") ? `\n[more after a page break]${"\n".repeat(height + 1)}` : "\n";
  // More than a few are no spoiler, but a document's pages.
  const pages = text.split(/\n?\f\n?/);
  const lines = renderSection({ text: pages.join(pages.length <= 10 ? gap : "\n") }, { width, headers: "all" });
  const patch = diffStart(lines);
  return lines.map((given, index) => {
    let line = given;
    if (!has("highlight-citation")) line = withoutFace(line, "quote");
    if (!has("highlight-signature")) line = withoutFace(line, "signature");
    if (index >= patch) return has("highlight-diff") ? colourDiff(line) : line;
    if (has("emphasize")) line = emphasize(line);
    return markFolds(has("add-buttons") ? buttonize(line) : withoutLinks(line));
  });
}

function renderPart(attachment: Part, number: number, width: number, { on, opened, picture }: Presentation): Line[] {
  const lines = renderSection({ attachment, number }, { width, headers: "all" });
  const isShown = attachment.type.startsWith("image/") && on.has("display-images") !== opened.has(number);
  const button = lines.map((line) =>
    line.map((span) => (span.face === "attachment" ? { ...span, link: `part:${number}` } : span)),
  );
  return [...button, ...((isShown && picture(attachment.content, width)) || [])];
}

function renderFace({ article, face, picture }: Presentation, width: number): Line[] {
  const name = ["Face", "X-Face"].find((each) => article.header(each));
  return name ? ((face && picture(face, width)) ?? [[{ text: `[${name}]`, face: "image" }]]) : [];
}
