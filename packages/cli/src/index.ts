// The public API. Whatever is exported here is kept for good.
export type {
  BrowserOptions,
  Headline,
  ImapOptions,
  NntpOptions,
  Password,
  PathOptions,
  RssOptions,
  Site,
  SitePage,
  VirtualOptions,
} from "@topi/backends";
export type {
  Article,
  Backend,
  CheckOptions,
  Condition,
  Draft,
  Group,
  GroupInfo,
  GroupStatus,
  Header,
  HeaderBatch,
  Host,
  Line,
  Mark,
  Outbox,
  Part,
  Policy,
  Reader,
  Reason,
  Rule,
  SelectMethod,
  Sent,
  Server,
  Split,
  Start,
  Summary,
  SummaryLine,
  Topic,
} from "@topi/core";
export * from "./config/api.ts";
export type { Config } from "./config/config.ts";
export type { Extension, Ui } from "./config/extension.ts";
export { type OpenOptions, openReader } from "./config/reader.ts";
