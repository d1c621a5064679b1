export type { PathOptions } from "./files/tree.ts";
export { watchFile } from "./files/watch.ts";
export { help } from "./help/method.ts";
export { maildir } from "./maildir/method.ts";
export { mbox } from "./mbox/method.ts";
export { isPassword, type Password } from "./net/credentials.ts";
export { type NntpOptions, nntp, parseNntpUrl } from "./nntp/method.ts";
export { discoverServers, resolveSource } from "./sources.ts";
