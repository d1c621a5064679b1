/** An element of a web page, as a site's definition sees it. */
export interface PageElement {
  /** With its white space collapsed. */
  readonly text: string;
  readonly rawText: string;
  /** Its own tags included. */
  readonly html: string;
  /** Its `href` or `src`, made absolute. */
  readonly link: string | undefined;
  attribute(name: string): string | undefined;
  /** The elements inside it that match a CSS selector. */
  select(selector: string): PageElement[];
  first(selector: string): PageElement | undefined;
  /** Gives it an attribute. */
  set(name: string, value: string): void;
  /** Takes it out of the page. */
  remove(): void;
}
