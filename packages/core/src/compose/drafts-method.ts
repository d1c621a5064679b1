import type { SelectMethod } from "../backend.ts";
import type { Group } from "../groups/group.ts";
import { openDrafts } from "./drafts-backend.ts";

/** The unsent messages, as a server with one group. */
export const drafts: SelectMethod = {
  address: "drafts:",
  mail: true,
  groupAt: (address) => (address === "drafts:" ? "" : undefined),
  open: async (host) => openDrafts(host),
};

export function isDraftsGroup(group: Group): boolean {
  return group.link.method === drafts;
}
