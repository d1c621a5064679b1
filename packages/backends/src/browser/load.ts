import type { WebHost } from "../web/client.ts";
import type { Browser } from "./browser.ts";
import type { BrowserOptions } from "./options.ts";

/** A browser, with no terminal. `options` is asked anew for each request. Close it when done. */
export async function openBrowser(host: WebHost, options: () => BrowserOptions = () => ({})): Promise<Browser> {
  return new (await import("./browser.ts")).Browser(host, options);
}
