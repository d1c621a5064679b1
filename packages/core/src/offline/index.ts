// What the other packages may use of mail handling and offline reading. The work itself is loaded on first use.

export { importFile, textForEditing } from "../groups/by-hand.ts";
export type { Outcome } from "../groups/errands.ts";
export { expirable, expiringAmong } from "../groups/expiry.ts";
export { type Area, readAreas } from "../soup/packet.ts";
export type { Collected } from "../splitting/mailroom.ts";
export type { MailConfig, Maildrop, OpenMaildrop, Split } from "../splitting/rules.ts";
export { validateMail } from "../splitting/schema.ts";
export type { Agent } from "./agent.ts";
export type { AgentConfig, Category } from "./categories.ts";
export { describeConnection } from "./reconnecting.ts";
export { validateAgent } from "./schema.ts";
export type { Fetched } from "./session.ts";
