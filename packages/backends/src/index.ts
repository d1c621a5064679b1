export * from "./browser/index.ts";
export { watchFile } from "./files/watch.ts";
export { help } from "./help/method.ts";
export { type ImapOptions, imap, parseImapUrl } from "./imap/method.ts";
export * from "./local.ts";
export { isPassword, type Password } from "./net/credentials.ts";
export { type NntpOptions, nntp, parseNntpUrl } from "./nntp/method.ts";
export { type Pop3Options, pop3 } from "./pop3/method.ts";
export { type RssOptions, rss } from "./rss/method.ts";
export { exportOpml, readOpml } from "./rss/opml.ts";
export { sendmail } from "./sendmail/transport.ts";
export * from "./sites/index.ts";
export * from "./smtp/transport.ts";
export { soup } from "./soup/method.ts";
export { discoverServers, resolveSource } from "./sources.ts";
export { type VirtualOptions, virtual } from "./virtual/method.ts";
/** Other programs, as the reader hands articles to them. */
export const programs = () => import("./programs/index.ts");
