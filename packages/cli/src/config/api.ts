// What a config can import from "topi", and so a part of the public API.
export { imap, maildir, mbox, nntp, virtual } from "@topi/backends";
export { Ranges, TopiError } from "@topi/core";
export { defineBackend, defineConfig } from "./config.ts";
