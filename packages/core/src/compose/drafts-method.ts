import type { SelectMethod } from "../backend.ts";
import type { Group } from "../groups/group.ts";

/** The unsent messages, as a server with one group. */
export const drafts: SelectMethod = {
  address: "drafts:",
  mail: true,
  groupAt: (address) => (address === "drafts:" ? "" : undefined),
  open: async (host) => (await import("./drafts-backend.ts")).openDrafts(host),
};

export function isDraftsGroup(group: Group): boolean {
  return group.link.method === drafts;
}
