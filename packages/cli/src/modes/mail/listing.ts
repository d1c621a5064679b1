import type { Line } from "@topi/core";
import { TextBuffer } from "../../editor/text-buffer.ts";

/** Plain lines under a title, such as a trace or a script. */
export class Listing extends TextBuffer {
  readonly mode = "list";
  readonly #title: string;
  readonly #lines: readonly string[];

  constructor(title: string, lines: readonly string[]) {
    super();
    this.#title = title;
    this.#lines = lines;
  }

  protected layOut(): Line[] {
    return this.#lines.map((text) => [{ text }]);
  }

  modeLine(): Line {
    return [{ text: this.#title, face: "mode-line-name" }];
  }
}
