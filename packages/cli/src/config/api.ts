// What a config can import from "topi", and so a part of the public API.
export {
  babyl,
  directory,
  document,
  files,
  imap,
  maildir,
  mbox,
  mh,
  nnfolder,
  nnml,
  nntp,
  rss,
  spool,
  virtual,
} from "@topi/backends";
export { Ranges, TopiError } from "@topi/core";
export { defineBackend, defineConfig } from "./config.ts";
export { defineExtension } from "./extension.ts";
export { vi } from "./vi.ts";
