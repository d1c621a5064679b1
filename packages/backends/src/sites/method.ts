import { type NeighbourHost, options, type SelectMethod, type Source, TopiError, validate } from "@topi/core";
import * as v from "valibot";
import { gemlog, phlog } from "./definitions.ts";
import type { Site } from "./site.ts";

export interface ShimbunOptions {
  /** For each group's name, its site. */
  readonly sites: Readonly<Record<string, Site>>;
  /** Seconds of silence after which a server counts as dead; 30. */
  readonly timeout?: number;
}

export interface WatchedPage {
  readonly url: string;
  /** CSS selectors: the part of it to watch, and what to leave out, such as a clock. */
  readonly select?: string;
  readonly ignore?: string;
}

export interface AntennaOptions {
  /** Besides those that were added in the browser. */
  readonly pages?: readonly (string | WatchedPage)[];
  readonly timeout?: number;
}

const isFetchable = (text: string) =>
  /^(?:https?|gemini|gopher|finger|ftp|file):\/\//i.test(text) && URL.canParse(text);
const url = v.pipe(v.string(), v.check(isFetchable, "must be a URL, such as https://example.org/"));
const selector = v.optional(v.string());
const finder = v.custom((value) => /^(?:string|function)$/.test(typeof value), "must be a CSS selector or a function");
const timeout = v.optional(v.pipe(v.number(), v.gtValue(0), v.maxValue(86_400)));
const isRange = (value: unknown) =>
  value === "all" || value === "last" || (Number.isInteger(value) && Number(value) > 0);
const flag = v.optional(v.boolean());

const siteSchema = () =>
  options({
    url,
    items: finder,
    link: selector,
    subject: selector,
    from: selector,
    date: selector,
    older: v.optional(finder),
    indexes: v.optional(finder),
    content: v.optional(finder),
    remove: selector,
    indexRange: v.optional(v.custom(isRange, 'must be a number of pages, "last" or "all"')),
    prefetch: flag,
    images: flag,
    expiryDays: v.optional(v.pipe(v.number(), v.minValue(0))),
  });

const KEPT = { mail: true, remote: true, keepsArticles: true };

/** Web sites, each of them a group. */
export function shimbun(given: ShimbunOptions): SelectMethod {
  const name = v.pipe(v.string(), v.nonEmpty("must have a name"));
  validate(options({ sites: v.record(name, siteSchema()), timeout }), given, ["shimbun()"]);
  return methodOf("shimbun:", given);
}

/** One group, in which each change to a watched page is an article. */
export function antenna(given: AntennaOptions = {}): SelectMethod {
  const page = v.lazy((value) =>
    typeof value === "object" ? options({ url, select: selector, ignore: selector }) : url,
  );
  validate(options({ pages: v.optional(v.array(page)), timeout }), given, ["antenna()"]);
  const pages = given.pages?.map((each) => (typeof each === "string" ? { url: each } : each)) ?? [];
  return {
    ...KEPT,
    address: "antenna:",
    groupAt: (other) => (other === "antenna:" ? "" : undefined),
    open: async (host) => (await import("./antenna.ts")).openAntenna(pages, given.timeout, host),
  };
}

/** What the URL of a gemlog or a phlog, or "antenna:", stands for. Undefined for anything else. @internal */
export function siteSource(text: string): Source | undefined {
  if (text === "antenna:") return { method: antenna(), name: "antenna", address: text };
  const rest = text.replace(/^shimbun:/, "");
  if (!/^(?:gemini|gopher):\/\//i.test(rest)) return undefined;
  const { href, hostname, protocol } = URL.parse(rest) ?? {};
  if (!href || !hostname) throw new TopiError("usage", `${rest} is no URL`);
  const site = protocol === "gemini:" ? gemlog(href) : phlog(href);
  const method = methodOf(`shimbun:${href}`, { sites: { "": site } });
  return { method, name: hostname.replaceAll(":", "-"), address: method.address };
}

function methodOf(address: string, { sites, timeout }: ShimbunOptions): SelectMethod {
  return {
    ...KEPT,
    address,
    open: async (host: NeighbourHost) => (await import("./shimbun.ts")).openSites({ sites, timeout }, address, host),
    groupAt: (other) => Object.keys(sites).find((name) => `shimbun:${URL.parse(sites[name].url)}` === other),
  };
}
