import { type Backend, type Host, TopiError } from "@topi/core";
import { clientFor } from "./pages.ts";
import { Shelf } from "./shelf.ts";
import type { Site } from "./site.ts";
import { HEEDED, SiteGroup } from "./site-group.ts";

export function openSites(sites: Readonly<Record<string, Site>>, timeout: number | undefined, host: Host): Backend {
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
      let error: TopiError | undefined;
      try {
        if (!host.offline) await group.refresh(signal);
      } catch (fault) {
        if (!(fault instanceof TopiError)) throw fault;
        error = fault;
      }
      // While a site is out of order, its articles are all that there is of it.
      if (!error && !host.readOnly) group.expire();
      const { articles } = group.shelf;
      if (error && articles.size === 0) throw error;
      const marks = Object.fromEntries(HEEDED.map((kind) => [kind, group.marked(kind).intersect(articles)]));
      return { articles, error, marks };
    },

    headers: (name, wanted, signal) => groupOf(name).shelf.headers(wanted, signal),
    article: async (name, number, signal) => groupOf(name).article(number, signal),
    marks: { kinds: HEEDED, update: async (name, updates) => groupOf(name).mark(updates) },
    close: () => web.close(),
  };
}
