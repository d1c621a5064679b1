import type { Article } from "../article/article.ts";
import type { Handover, Host, Refusal } from "../backend.ts";
import type { Group } from "../groups/group.ts";
import { setting, type ValuesOf } from "../settings.ts";

/** Who writes. */
export interface Identity {
  readonly name?: string;
  readonly address?: string;
  /** Your other addresses. They are left out of replies, and mail to one is answered from it. */
  readonly aliases?: readonly string[];
  readonly organization?: string;
  readonly signature?: string;
  /** Without either, ~/.signature is used if it exists. */
  readonly signatureFile?: string;
  /** More fields, such as `Gcc` or `Security`. Null removes one. */
  readonly headers?: Readonly<Record<string, string | null>>;
}

/** An identity for some messages. Of those whose conditions all hold, the later overrides the earlier. */
export interface PostingStyle extends Identity {
  readonly groups?: string | RegExp | readonly (string | RegExp)[];
  /** Holds in its subtopics too. */
  readonly topic?: string;
  readonly when?: (context: { group?: Group; article?: Article; isNews: boolean }) => unknown;
  /** The name of the server to post on. */
  readonly server?: string;
}

/** A way out for mail. */
export interface Transport {
  readonly address: string;
  /** The message has CRLF line ends. Resolves to the refusals: all recipients but theirs have it. */
  send(
    message: Uint8Array,
    envelope: { readonly from: string; readonly to: readonly string[] },
    handover: Handover & Pick<Host, "ask" | "records">,
  ): Promise<Refusal[]>;
}

export interface WritingConfig {
  readonly identity?: Identity;
  readonly postingStyles?: readonly (PostingStyle & { readonly transport?: Transport })[];
  readonly transport?: Transport;
  /** A mail-to-news gateway: an address, or a host that takes `comp-lang-c@host`. */
  readonly gateway?: string;
}

export const WRITING_SETTINGS = {
  fillColumn: setting({ default: 72, doc: "The width that the lines of a message are filled to." }),
  autoFill: setting({ default: true, doc: "Break a message's lines at that width as you type, unless it is flowed." }),
  sendFlowed: setting({ default: false, doc: "Send format=flowed, so that each line you type is a paragraph." }),
  forwardInline: setting({ default: false, doc: "Forward an article as text in the body, and not attached." }),
  externalEditor: setting({ default: false, doc: "Begin each message in $VISUAL or $EDITOR." }),
  undoSendSeconds: setting({ default: 0, doc: "Hold a sent message for this long, so that it can be called back." }),
};

export type WritingSettings = ValuesOf<typeof WRITING_SETTINGS>;
