import { slices } from "@topi/core";
import type { Buffer } from "./buffer.ts";
import { type Call, type Commands, command } from "./mode.ts";

let lastText = "";

/** Searches as each key is typed. RET ends it, C-g goes back, and any other command ends it and runs. */
export async function isearch({ editor, buffer, signal }: Call, firstStep: 1 | -1, isRegexp = false): Promise<void> {
  const { point, top } = buffer;
  const states = [{ text: "", step: firstStep, line: buffer.hasCursor ? point : top, failing: false }];
  for (;;) {
    const state = states[states.length - 1];
    buffer.highlight = patternOf(state.text, isRegexp);
    if (states.length > 1) buffer.reveal(state.line);
    const prompt = `${state.failing ? "Failing " : ""}I-search${state.step < 0 ? " backward" : ""}: `;
    const key = await editor.readKey([
      { text: prompt, face: state.failing ? "error" : "prompt" },
      { text: state.text },
    ]);
    const again = key === "C-s" ? 1 : key === "C-r" ? -1 : 0;
    const typed = key === "SPC" ? " " : [...key].length === 1 ? key : "";
    if (key === "DEL") states.length = Math.max(1, states.length - 1);
    else if (again || typed) {
      const step = again || state.step;
      const text = state.text + typed || lastText;
      const wraps = again === state.step && state.failing;
      const from = wraps ? (step > 0 ? 0 : buffer.length - 1) : state.line + (state.text ? again : 0);
      const found = await findLine(buffer, patternOf(text, isRegexp), from, step, signal);
      states.push({ text, step, line: found < 0 ? state.line : found, failing: found < 0 });
    } else {
      lastText = state.text || lastText;
      if (key === "C-g") {
        buffer.moveTo(point);
        Object.assign(buffer, { top, highlight: undefined });
      } else if (key !== "RET") editor.unread(key);
      return;
    }
  }
}

/** A capital makes case count. A regexp that is half typed matches nothing yet. */
function patternOf(text: string, isRegexp: boolean): RegExp | undefined {
  try {
    const source = isRegexp ? text : text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
    return text ? new RegExp(source, text === text.toLowerCase() ? "i" : "") : undefined;
  } catch {
    return undefined;
  }
}

async function findLine(buffer: Buffer, pattern: RegExp | undefined, from: number, step: number, signal: AbortSignal) {
  const pause = slices(signal);
  for (let index = from; pattern && index >= 0 && index < buffer.length; index += step) {
    if (pattern.test(buffer.searchText(index))) return index;
    if (index % 512 === 511) await pause();
  }
  return -1;
}

export const searchCommands: Commands = {
  "isearch-forward": command("C-s", "Search as you type; with C-u, for a regexp. C-s again finds the next.", (call) =>
    isearch(call, 1, call.prefix !== undefined),
  ),
  "isearch-backward": command("C-r", "Search backwards as you type.", (call) =>
    isearch(call, -1, call.prefix !== undefined),
  ),
};
