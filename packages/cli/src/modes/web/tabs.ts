import type { Browser, Download, Tab } from "@topi/backends";
import type { Editor } from "../../editor/editor.ts";
import type { GroupBuffer } from "../group/buffer.ts";
import { WebBuffer } from "./buffer.ts";

/** The session that is saved when the browser is left. */
const LAST = "last";

const byEditor = new WeakMap<Editor, Tabs>();

export const groupsOf = (editor: Editor) => editor.home as GroupBuffer;

/** An editor's browser, and its tabs in the order that they were opened. */
export class Tabs {
  readonly browser: Browser;
  readonly all: WebBuffer[] = [];
  readonly downloads = new Set<Download>();
  /** Topi was started as a browser, and ends with the last tab. */
  isAlone = false;
  readonly #editor: Editor;

  static async of(editor: Editor): Promise<Tabs> {
    const browser = await groupsOf(editor).session.browser.open();
    const tabs = byEditor.get(editor) ?? new Tabs(editor, browser);
    byEditor.set(editor, tabs);
    return tabs;
  }

  private constructor(editor: Editor, browser: Browser) {
    this.#editor = editor;
    this.browser = browser;
    editor.quitting.on(() => this.all.length && this.save(LAST));
  }

  /** How far each download has come. */
  get transfers(): string[] {
    return Array.from(this.downloads, ({ name, progress }) => `↓ ${name} ${progress}`);
  }

  add(tab: Tab): WebBuffer {
    const buffer = new WebBuffer(this, tab);
    this.all.push(buffer);
    this.#editor.windows.visit(buffer);
    // The place in the page depends on the window's size.
    this.#editor.layOut();
    buffer.resume();
    return buffer;
  }

  /** A restored tab's page is fetched now. */
  async select(buffer: WebBuffer, signal: AbortSignal): Promise<void> {
    this.#editor.windows.visit(buffer);
    await buffer.navigate((tab) => tab.go(0, signal));
  }

  save(name: string): void {
    for (const buffer of this.all) buffer.notePlace();
    this.browser.saveSession(
      name,
      this.all.map(({ tab }) => tab),
    );
  }

  closeAll(): void {
    this.save(LAST);
    for (const buffer of this.all.splice(0)) this.#editor.windows.kill(buffer);
    if (this.isAlone) this.#editor.quit();
  }

  closed(buffer: WebBuffer): void {
    if (!this.all.includes(buffer)) return;
    if (this.all.length === 1) this.save(LAST);
    this.all.splice(this.all.indexOf(buffer), 1);
    if (this.all.length === 0 && this.isAlone) this.#editor.quit();
  }
}
