import { type Browser, type BrowserOptions, openBrowser, type WebHost } from "@topi/backends";
import { defaultPaths } from "../../config/paths.ts";

export interface BrowserService {
  open(): Promise<Browser>;
  close(): Promise<void>;
}

/** One browser on the user's state, loaded when it is first asked for. */
export function browserOnDemand(options: () => BrowserOptions | undefined, host: Partial<WebHost>): BrowserService {
  let opening: Promise<Browser> | undefined;
  return {
    open() {
      opening ??= openBrowser({ ...defaultPaths(), ...host }, () => options() ?? {});
      return opening;
    },
    close: async () => (await opening)?.close(),
  };
}
