import { lstatSync, renameSync } from "node:fs";
import { dirname } from "node:path";
import { makePrivateDirectory, TopiError } from "@topi/core";
import { syncDirectory } from "./durable.ts";

/** Whether a name leads to a place inside its tree. */
export function isInside(group: string): boolean {
  return group.split("/").every((step) => !/^\.{0,2}$|\0/.test(step));
}

export function noSuchGroup(root: string, group: string): TopiError {
  return new TopiError("not-found", `${root} has no group named ${group}`);
}

/** `barred` matches the names that the format uses for something else. */
export function checkNewName(group: string, barred: RegExp): void {
  if (!isInside(group) || /\p{Cc}|(?:^|\/)\./u.test(group) || barred.test(group)) {
    throw new TopiError("usage", `A group here cannot be named ${JSON.stringify(group)}`, {
      hint: "The name would leave the directory, be hidden, or be taken for one of the format's own files.",
    });
  }
}

export function taken(path: string): TopiError {
  return new TopiError("usage", `${path} exists already`, { hint: "Choose another name." });
}

export function notEmpty(path: string, what = "articles"): TopiError {
  return new TopiError("usage", `${path} still holds ${what}`, { hint: "Move or delete them first." });
}

export function checkFree(path: string): void {
  if (lstatSync(path, { throwIfNoEntry: false })) throw taken(path);
}

/** `others` are the paths of the tree's groups: those inside would be parted from their marks. */
export function renameDirectory(from: string, to: string, others: Iterable<string>): void {
  checkFree(to);
  if ([...others].some((path) => path.startsWith(`${from}/`))) throw notEmpty(from, "other groups");
  if (to.startsWith(`${from}/`)) throw new TopiError("usage", `Cannot move ${from} into itself`);
  makePrivateDirectory(dirname(to));
  renameSync(from, to);
  for (const path of [from, to]) syncDirectory(dirname(path));
}
