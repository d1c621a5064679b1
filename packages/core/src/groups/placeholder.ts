import type { SelectMethod } from "../backend.ts";
import { TopiError } from "../support/errors.ts";

/** Stands in for a server that imported groups are waiting for, and never connects to anything. */
export function placeholder(name: string, address: string): SelectMethod {
  return {
    address,
    async open() {
      throw new TopiError("config", `The server ${name} is not in the config yet`, {
        hint: `Add it as ${name}, and its imported groups will be there.`,
      });
    },
  };
}
