export type ErrorKind =
  "usage" | "config" | "not-found" | "format" | "network" | "tls" | "login" | "protocol" | "storage" | "offline";

/** A failure with a known cause. `message` names the cause, and `hint` the next step. */
export class TopiError extends Error {
  override readonly name = "TopiError";
  readonly kind: ErrorKind;
  readonly hint: string | undefined;

  constructor(kind: ErrorKind, message: string, options: { hint?: string; cause?: unknown } = {}) {
    super(message, { cause: options.cause });
    this.kind = kind;
    this.hint = options.hint;
  }
}

export function isKind(error: unknown, ...kinds: ErrorKind[]): error is TopiError {
  return error instanceof TopiError && kinds.includes(error.kind);
}

export function isAbort(error: unknown): boolean {
  return error instanceof Error && error.name === "AbortError";
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function asError(thrown: unknown): Error {
  return thrown instanceof Error ? thrown : new Error(String(thrown));
}

/** The system's name for an error, such as `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && "code" in error && typeof error.code === "string" ? error.code : undefined;
}

const FILE_FAULTS: Record<string, string> = {
  ENOENT: "no such file or directory",
  ENOTDIR: "a part of the path is not a directory",
  EISDIR: "it is a directory",
  EEXIST: "it already exists",
  EACCES: "permission denied",
  EPERM: "permission denied",
  EROFS: "the file system is read-only",
  ENOSPC: "the disk is full",
  EDQUOT: "the disk quota is used up",
};

/** Words a file system error as "Cannot read PATH: why". Other errors pass through. */
export function fileError(error: unknown, verb: string, path: string): unknown {
  const code = codeOf(error);
  if (!code || isAbort(error)) return error;
  const why = FILE_FAULTS[code] ?? messageOf(error);
  return new TopiError(code === "ENOENT" ? "not-found" : "storage", `Cannot ${verb} ${path}: ${why}`, { cause: error });
}

/** Why a program did not start. A search of PATH ends in EACCES also when only a directory in it is closed. */
export function startFault(error: unknown): string {
  const code = codeOf(error);
  if (code === "EACCES") return "no such program that you may run";
  return code === "ENOENT" ? "no such program" : messageOf(error);
}
