import { fromEmacsRegexp } from "./emacs-regexp.ts";

/**
 * A regexp as someone would type it: in Emacs's syntax if it has `\|` or `\(`, and else in the usual one.
 * What is neither, such as `c++`, stands for itself. Case never counts.
 */
export function typedPattern(text: string): RegExp {
  try {
    return /\\[|(<]/.test(text) ? fromEmacsRegexp(text, false) : new RegExp(text, "i");
  } catch {
    return new RegExp(text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"), "i");
  }
}
