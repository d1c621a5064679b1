import type { Field } from "../article/head.ts";
import type { Link } from "../groups/link.ts";
import type { Server } from "../groups/server.ts";
import { TopiError } from "../support/errors.ts";
import type { Transport } from "./config.ts";
import type { Desk } from "./desk.ts";
import { groupsIn, valuesOf } from "./draft-text.ts";

/** Offline it cannot be asked, so a remote server that is not for mail is taken to. */
export async function canPost(link: Link): Promise<boolean> {
  if (link.method.mail || !link.method.remote) return false;
  return link.offline || (await link.backend()).post !== undefined;
}

export async function postingServers({ library }: Desk): Promise<Server[]> {
  const able = await Promise.all(library.servers.map(({ link }) => canPost(link).catch(() => false)));
  return library.servers.filter((_, index) => able[index]);
}

/** The one that Post-Via names, or the first that is known to have the group. Undefined means the gateway. */
export async function serverFor(desk: Desk, fields: readonly Field[]): Promise<Server | undefined> {
  const { library, config } = desk;
  const [name] = valuesOf(fields, "post-via");
  if (name === "gateway" && config.gateway) return undefined;
  if (name) {
    const { server, group } = library.locate(name);
    if (group !== name) return server;
    throw new TopiError("config", `Post-Via names ${name}, which is no server`);
  }
  const [first] = groupsIn(fields);
  const servers = await postingServers(desk);
  if (servers.length || config.gateway) return servers.find((server) => first && server.find(first)) ?? servers[0];
  throw new TopiError("config", "There is no news server to post on", { hint: "Add one to the config, or a gateway." });
}

/** The one that Mail-Via names, or that of the posting style whose address the message is from. */
export function transportFor({ config }: Desk, fields: readonly Field[], from: string): Transport {
  const styles = (config.postingStyles ?? []).filter(({ transport }) => transport);
  const [name] = valuesOf(fields, "mail-via");
  const transport = name
    ? [config, ...styles].find((each) => each.transport?.address === name)?.transport
    : (styles.findLast(({ address }) => address?.toLowerCase() === from.toLowerCase()) ?? config).transport;
  if (transport) return transport;
  throw new TopiError(
    "config",
    name ? `Mail-Via names ${name}, which is not in the config` : "There is no way to send mail",
    {
      hint: "Give smtp or sendmail in the config.",
    },
  );
}

/** Where a gateway takes an article: at its one address, or at one for the first group. */
export function gatewayAddress(gateway: string, [group]: readonly string[]): string {
  return gateway.includes("@") ? gateway : `${group.replaceAll(".", "-")}@${gateway}`;
}
