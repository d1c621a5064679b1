import type { Backend, Host } from "@topi/core";
import { NESTED, NumberedGroups } from "./groups.ts";

export function openDirectory(root: string, host: Host): Backend {
  const groups = new NumberedGroups(root, host, NESTED);
  return {
    ...groups.reading,
    groups: async () => [{ name: "" }],
    async check(group, { signal }) {
      const folder = groups.folder(group);
      return folder.statusOf(await folder.list(signal));
    },
  };
}
