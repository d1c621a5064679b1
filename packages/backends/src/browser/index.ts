// What the other packages may use of the browser. Nothing here loads it.
export type { WebHost } from "../web/client.ts";
export type { Request } from "../web/protocol.ts";
export type { Browser } from "./browser.ts";
export type { Download } from "./download.ts";
export type { Launch } from "./handlers.ts";
export { openBrowser } from "./load.ts";
export type { BrowserOptions, UrlHandler } from "./options.ts";
/** @internal */
export { BROWSER_SCHEMA } from "./options.ts";
export type { Page, View } from "./page.ts";
export type { Tab, Visit } from "./tab.ts";
