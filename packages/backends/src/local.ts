export { babyl, document } from "./document/method.ts";
export type { PathOptions } from "./files/tree.ts";
export { maildir } from "./maildir/method.ts";
export { mbox } from "./mbox/method.ts";
export { files } from "./nneething/method.ts";
export { nnfolder } from "./nnfolder/method.ts";
export { directory, mh, nnml, spool } from "./numbered/method.ts";
