export { discourse, gemlog, mhonarc, phlog, pipermail, publicInbox } from "./definitions.ts";
export { type AntennaOptions, antenna, type ShimbunOptions, shimbun } from "./method.ts";
export type { Headline, Site, SitePage } from "./site.ts";
