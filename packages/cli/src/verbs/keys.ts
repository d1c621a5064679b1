import { JSON_FLAG, type Verb } from "./verb.ts";

export const keys: Verb = {
  operands: [],
  doc: "List every key, with the config's own.",
  flags: { json: JSON_FLAG },

  async run({ flags, out, configFile }) {
    const { checkConfig, keymapsFor } = await import("../ui/modes.ts");
    const keymaps = keymapsFor(await configFile.load(checkConfig));
    for (const mode of keymaps.modes.keys()) {
      for (const { key, command } of keymaps.bindings(mode)) {
        const doc = (keymaps.find(command, [mode]) ?? keymaps.find(command))?.command.doc;
        if (flags.json) await out.json({ mode, key, command, doc });
        else await out.line(`${mode.padEnd(11)}${key.padEnd(10)} ${command.padEnd(37)} ${doc}`);
      }
    }
  },
};
