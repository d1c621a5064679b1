// The public API. Whatever is exported here is kept for good.
export { maildir, mbox, type NntpOptions, nntp, type Password, type PathOptions } from "@topi/backends";
export type {
  Article,
  Backend,
  Group,
  GroupInfo,
  GroupStatus,
  Header,
  HeaderBatch,
  Host,
  Mark,
  Part,
  Reader,
  Rule,
  SelectMethod,
  Server,
  Summary,
  SummaryLine,
  Topic,
} from "@topi/core";
export { Ranges, TopiError } from "@topi/core";
export { type Config, defineConfig } from "./config/config.ts";
export { type OpenOptions, openReader } from "./config/reader.ts";
