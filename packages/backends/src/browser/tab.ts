import { TopiError } from "@topi/core";
import type { Request } from "../web/protocol.ts";
import { cited, withoutFragment } from "../web/url.ts";
import { Download } from "./download.ts";
import type { Page, View } from "./page.ts";

/** Pages further back or forward than this are fetched again. */
const KEPT_PAGES = 20;

export interface Visit {
  readonly url: string;
  title: string;
  /** Undefined until it is shown, in a restored session. */
  page?: Page;
  /** Where the reader was in it. */
  place?: { readonly top: number; readonly line: number; readonly column: number };
}

export interface SavedTab {
  readonly visits: readonly Omit<Visit, "page">[];
  readonly index: number;
}

type Load = (request: Request, signal: AbortSignal) => Promise<Page | Download>;

/** A trail of pages, to go back and forward in. A step that fails leaves it as it was. */
export class Tab {
  readonly #load: Load;
  #visits: Visit[];
  #index: number;

  constructor(load: Load, { visits, index }: SavedTab = { visits: [], index: -1 }) {
    this.#load = load;
    this.#visits = visits.map((visit) => ({ ...visit }));
    this.#index = index;
  }

  get visits(): readonly Visit[] {
    return this.#visits;
  }

  get index(): number {
    return this.#index;
  }

  get current(): Visit | undefined {
    return this.#visits[this.#index];
  }

  /** Goes to a page. What cannot be shown comes back, to be saved or discarded. */
  async visit(request: Request, signal: AbortSignal): Promise<Download | undefined> {
    const { url, body } = request;
    const here = this.current?.page;
    const isWithin = here && !body && url.includes("#") && withoutFragment(url) === withoutFragment(here.url);
    const page = isWithin ? here : await this.#load(request, signal);
    if (page instanceof Download) return page;
    this.show(page, isWithin ? url : page.url);
    return undefined;
  }

  show(page: Page, url = page.url): void {
    this.#visits = [...this.#visits.slice(0, this.#index + 1), { url, title: page.title, page }];
    this.#moveTo(this.#index + 1);
  }

  /** Back if `steps` is negative. With 0, it fetches a restored tab's page. */
  async go(steps: number, signal: AbortSignal): Promise<void> {
    const visit = this.#visits[this.#index + steps];
    if (!visit) throw new TopiError("usage", `There is no ${steps < 0 ? "earlier" : "later"} page`);
    visit.page ??= await this.#page({ url: visit.url }, signal);
    this.#moveTo(this.#index + steps);
  }

  /** Sends a form again, if the page answers one. */
  async reload(signal: AbortSignal): Promise<void> {
    const { current } = this;
    if (!current) return;
    const request = current.page?.request;
    current.page = await this.#page({ ...request, url: current.page?.url ?? current.url, reload: true }, signal);
    current.title = current.page.title;
  }

  /** Shows a view of the page in its place, or the page again. */
  async toggle(view: View): Promise<void> {
    const { current } = this;
    if (!current?.page) return;
    const { viewOf } = current.page;
    const page = viewOf?.page ?? current.page;
    current.page = viewOf?.view === view ? page : await page.view(view);
    current.place = undefined;
  }

  save(): SavedTab {
    const visits = this.#visits.map(({ page, ...visit }) =>
      page?.request.isSecret ? { ...visit, url: visit.url.replace(/\?.*/s, "") } : visit,
    );
    return { visits, index: this.#index };
  }

  #moveTo(index: number): void {
    this.#index = index;
    for (const [at, visit] of this.#visits.entries()) {
      // What answers a form could not be had again.
      const { body, isSecret } = visit.page?.request ?? {};
      if (Math.abs(at - index) > KEPT_PAGES && !body && !isSecret) visit.page = undefined;
    }
  }

  async #page(request: Request, signal: AbortSignal): Promise<Page> {
    const page = await this.#load(request, signal);
    if (!(page instanceof Download)) return page;
    page.discard();
    throw new TopiError("format", `${cited(request.url)} is no longer a page`);
  }
}
