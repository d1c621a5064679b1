import { readOpml, resolveSource } from "@topi/backends";
import { Reader } from "@topi/core";
import { onTestFinished } from "vitest";
import { home } from "./mail.js";

/** A reader on the test's own state. Its warnings gather in `warnings`. */
export function readerOf(config, options = {}) {
  const warnings = [];
  const directories = { dataDirectory: home("data"), cacheDirectory: home("cache"), scoreDirectory: home("scores") };
  const warn = (problem) => warnings.push(problem.message);
  const reader = new Reader(config, { ...directories, warn, ...options }, { resolve: resolveSource, readOpml });
  onTestFinished(() => reader.close());
  return Object.assign(reader, { warnings });
}

/** A whole summary as text: each line's mark, indentation and subject. */
export async function linesOf(group, options = { all: true }) {
  return Array.from(
    await (await group).summary(options),
    ({ mark, depth, subject }) => `${mark}${" ".repeat(depth)}${subject}`,
  );
}

export const textOf = (article) => Buffer.from(article.bytes).toString("latin1");
