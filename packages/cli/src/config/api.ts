// What a config can import from "topi", and so a part of the public API.
export {
  antenna,
  babyl,
  directory,
  discourse,
  document,
  files,
  gemlog,
  imap,
  maildir,
  mbox,
  mh,
  mhonarc,
  nnfolder,
  nnml,
  nntp,
  phlog,
  pipermail,
  pop3,
  publicInbox,
  rss,
  shimbun,
  soup,
  spool,
  virtual,
} from "@topi/backends";
export { Ranges, TopiError } from "@topi/core";
export { defineBackend, defineConfig } from "./config.ts";
export { defineExtension } from "./extension.ts";
export { vi } from "./vi.ts";
