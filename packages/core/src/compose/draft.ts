import { createCipheriv, createDecipheriv, randomBytes } from "node:crypto";
import { parseAddresses } from "../article/addresses.ts";
import type { Records } from "../backend.ts";
import type { Caller, Protocol } from "../security/gnupg.ts";
import { unwrap } from "../security/open.ts";
import { encrypt } from "../security/protect.ts";
import { TopiError } from "../support/errors.ts";
import {
  DRAFTS,
  type DraftRecord,
  describeRecord,
  enclosureScope,
  isBeingSent,
  readRecord,
  removeRecord,
} from "./draft-record.ts";
import { boundsOf, oneLine, splitDraft, valuesOf } from "./draft-text.ts";
import type { Enclosure } from "./encode-body.ts";

/** Where drafts are kept. */
export interface Shelf {
  readonly records: Records;
  changed(): void;
}

/** A message that has not been sent. It is in the group `drafts` from its first `save`. */
export class Draft {
  readonly id: string;
  /** The head, a separator line and the body. */
  text = "";
  readonly #shelf: Shelf;
  readonly #enclosures: Enclosure[] = [];
  #record: DraftRecord = { text: "", saved: 0, enclosures: [], origins: [], done: [] };
  #secret: { readonly key: Buffer; readonly protocol: Protocol; readonly wrapped: string } | undefined;

  /** @internal */
  constructor(shelf: Shelf, start: Partial<DraftRecord> = {}, id = randomBytes(8).toString("hex")) {
    this.#shelf = shelf;
    this.#record = { ...this.#record, ...start };
    this.id = id;
  }

  /** @internal */
  static async open(shelf: Shelf, id: string, caller: Caller): Promise<Draft> {
    const record = readRecord(shelf.records, id);
    if (!record) throw gone();
    const draft = new Draft(shelf, {}, id);
    const { concealed } = record;
    draft.#record = record;
    draft.text = record.text;
    if (concealed) {
      const { content: key, problem } = await unwrap(
        concealed.protocol,
        Buffer.from(concealed.key, "base64"),
        "",
        caller,
      );
      if (!key) throw new TopiError("login", `Cannot decrypt the draft: ${problem}`);
      draft.#secret = { key, protocol: concealed.protocol, wrapped: concealed.key };
      draft.text += draft.#decipher(Buffer.from(concealed.body, "base64"));
    }
    for (const [index, each] of record.enclosures.entries()) {
      const content = shelf.records.get(enclosureScope(id), String(index));
      if (!content) throw gone();
      draft.#enclosures.push({ ...each, content: draft.#decipher(content) });
    }
    return draft;
  }

  /** Whether it is queued, delayed or was refused, in words. */
  get status(): string {
    return describeRecord(this.record);
  }

  get isQueued(): boolean {
    return this.record.due !== undefined;
  }

  /** It was handed to a server that never answered. */
  get mayHaveGone(): boolean {
    return this.record.unanswered === true;
  }

  /** @internal */
  get isConcealed(): boolean {
    return this.#secret !== undefined;
  }

  /** As it is stored now: another process may have sent it. @internal */
  get record(): DraftRecord {
    const stored = readRecord(this.#shelf.records, this.id);
    if (stored) this.#record = stored;
    return (
      stored ?? {
        ...this.#record,
        enclosures: [],
        unanswered: this.#record.saved > 0,
        sender: undefined,
        due: undefined,
      }
    );
  }

  /** Stores the text, and takes the draft out of the queue. `quietly` leaves the group `drafts` as last checked. */
  save({ quietly = false } = {}): void {
    const unqueue = (record: DraftRecord) => {
      if (isBeingSent(record)) throw new TopiError("usage", "That message is being sent");
      return { due: undefined, retry: undefined };
    };
    this.store(unqueue, quietly);
  }

  discard(): void {
    removeRecord(this.#shelf.records, this.id);
    this.#shelf.changed();
  }

  /** Stores the text with a change of state, while other processes are locked out. @internal */
  store(change: (record: DraftRecord) => Partial<DraftRecord>, quietly = false): void {
    const { records } = this.#shelf;
    records.transaction(() => {
      const old = this.record;
      const changed = { ...old, ...change(old), ...this.#content(), saved: Date.now() };
      const kept = Boolean(old.concealed) === this.isConcealed ? old.enclosures.length : 0;
      for (const [index, { content }] of this.#enclosures.entries()) {
        if (index >= kept) records.set(enclosureScope(this.id), String(index), this.#cipher(content));
      }
      records.set(DRAFTS, this.id, JSON.stringify(changed));
      this.#record = changed;
    });
    if (!quietly) this.#shelf.changed();
  }

  /** Keeps it with the draft, and returns the value of the Enclose field that sends it. @internal */
  enclose(enclosure: Enclosure, label = enclosure.name || enclosure.type): string {
    return `${this.#enclosures.push(enclosure)}. ${oneLine(label)}`;
  }

  /** @internal */
  enclosure(value: string): Enclosure {
    const found = this.#enclosures[Number.parseInt(value, 10) - 1];
    if (found) return found;
    throw new TopiError("format", `The draft has no enclosure "${value}"`, { hint: "Name a file in an Attach field." });
  }

  /** From now on its body is stored only encrypted. GnuPG is run once, so that saving stays instant. @internal */
  async conceal(protocol: Protocol, caller: Caller): Promise<void> {
    if (this.#secret) return;
    const key = randomBytes(32);
    const named = valuesOf(splitDraft(this.text).fields, "from").flatMap(
      (from) => parseAddresses(from)[0]?.address ?? [],
    );
    const wrapped = await encrypt(protocol, key, { named }, caller).catch((error) =>
      encrypt(protocol, key, { named: [] }, caller).catch(() => Promise.reject(error)),
    );
    this.#secret = { key, protocol, wrapped: wrapped.toString("base64") };
  }

  #content(): Pick<DraftRecord, "text" | "concealed" | "enclosures"> {
    const enclosures = this.#enclosures.map(({ name, type }) => ({ name, type }));
    if (!this.#secret) return { text: this.text, enclosures, concealed: undefined };
    const { bodyStart } = boundsOf(this.text);
    const body = Buffer.from(this.#cipher(Buffer.from(this.text.slice(bodyStart)))).toString("base64");
    const { protocol, wrapped } = this.#secret;
    return { text: this.text.slice(0, bodyStart), enclosures, concealed: { protocol, key: wrapped, body } };
  }

  /** The nonce, the tag, then the text. */
  #cipher(plain: Uint8Array): Uint8Array {
    if (!this.#secret) return plain;
    const nonce = randomBytes(12);
    const cipher = createCipheriv("aes-256-gcm", this.#secret.key, nonce);
    const text = [cipher.update(plain), cipher.final()];
    return Buffer.concat([nonce, cipher.getAuthTag(), ...text]);
  }

  #decipher(stored: Uint8Array): Uint8Array {
    if (!this.#secret) return stored;
    const decipher = createDecipheriv("aes-256-gcm", this.#secret.key, stored.subarray(0, 12));
    decipher.setAuthTag(stored.subarray(12, 28));
    return Buffer.concat([decipher.update(stored.subarray(28)), decipher.final()]);
  }
}

function gone(): TopiError {
  return new TopiError("not-found", "That draft has been sent or deleted");
}
