import { type Backend, type NeighbourHost, TopiError } from "@topi/core";
import type { ShimbunOptions } from "./method.ts";
import { checkFault, clientFor } from "./pages.ts";
import { Shelf } from "./shelf.ts";
import { SiteGroup } from "./site-group.ts";

export function openSites({ sites, timeout }: ShimbunOptions, address: string, host: NeighbourHost): Backend {
  const web = clientFor(host, timeout);
  const groups = new Map(
    Object.entries(sites).map(([name, site]) => [name, new SiteGroup(site, new Shelf(host, name), web)]),
  );
  const groupOf = (name: string) => {
    const group = groups.get(name);
    if (!group) throw new TopiError("not-found", `No site is named ${name} in the config`);
    return group;
  };

  return {
    groups: async () => Array.from(groups.keys(), (name) => ({ name })),

    async check(name, { signal }) {
      const group = groupOf(name);
      const error = host.offline
        ? undefined
        : await group.refresh(signal).then(
            () => undefined,
            (fault) => checkFault([fault]),
          );
      const own = host.groups().find(({ link, record }) => link.method.address === address && record.name === name);
      // While a site is out of order, its articles are all that there is of it.
      if (own && !error && !host.readOnly && !host.offline) group.expire(own.marks);
      const { articles } = group.shelf;
      if (error && articles.size === 0) throw error;
      return { articles, error };
    },

    headers: (name, wanted, signal) => groupOf(name).shelf.headers(wanted, signal),
    article: async (name, number, signal) => groupOf(name).article(number, signal),
    close: () => web.close(),
  };
}
