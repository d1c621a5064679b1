import type { GnusServer } from "../interop/eld.ts";
import { expandPath } from "../support/files.ts";

/** Gnus's back ends whose article numbers mean the same in Topi: the select method, and the usual place. */
const METHODS: Record<string, { method: string; place?: string }> = {
  nntp: { method: "nntp" },
  nnimap: { method: "imap" },
  nnml: { method: "nnml", place: "~/Mail" },
  nnfolder: { method: "nnfolder", place: "~/Mail" },
  nnmh: { method: "mh", place: "~/Mail" },
  nndir: { method: "directory" },
  nnspool: { method: "spool", place: "/var/spool/news" },
};

export interface Counterpart {
  readonly name: string;
  /** As much of its address as is known. */
  readonly address: string;
  /** What to put in the config. Undefined if Topi has no method that numbers articles as this one did. */
  readonly call?: string;
}

/** What a server of Gnus's would be in Topi. */
export function counterpartOf({ name: prefix, backend, place: stated }: GnusServer): Counterpart {
  const name = prefix.replace(/[:/]+/g, "-") || "news";
  if (!Object.hasOwn(METHODS, backend)) return { name, address: `${backend}:${name}` };
  const { method, place = stated } = { ...METHODS[backend], ...(stated && { place: stated }) };
  const isRemote = method === "nntp" || method === "imap";
  return {
    name,
    address:
      place === undefined
        ? `${method}:`
        : isRemote
          ? `${method}://${place.toLowerCase()}`
          : `${method}:${expandPath(place)}`,
    call: `${JSON.stringify(name)}: ${method}({ ${isRemote ? "host" : "path"}: ${JSON.stringify(place ?? "…")} })`,
  };
}
