import { parseAddresses } from "../article/addresses.ts";
import type { Identity, WritingConfig } from "./config.ts";

export function isMine({ identity = {}, postingStyles = [] }: WritingConfig, address: string): boolean {
  const all = [environment(), identity, ...postingStyles].flatMap((each) => [each.address, ...(each.aliases ?? [])]);
  return all.some((each) => each?.toLowerCase() === address.toLowerCase());
}

/** The first recipient of a message that the user wrote. */
export function recipientOfOwn(config: WritingConfig, { from, to }: { from: string; to: string }): string | undefined {
  if (!to || !parseAddresses(from).some(({ address }) => isMine(config, address))) return undefined;
  const [first] = parseAddresses(to);
  return first?.name || first?.address;
}

/** The variables that other mail programs read. */
export function environment(): Identity {
  const [{ name = "", address = undefined } = {}] = parseAddresses(process.env.EMAIL ?? "");
  return { name: name || process.env.NAME, address };
}
