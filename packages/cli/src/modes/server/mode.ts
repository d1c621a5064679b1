import { LEVELS, type Server, TopiError } from "@topi/core";
import { editExternally } from "../../editor/external.ts";
import { describeBriefly } from "../../editor/help.ts";
import { type Call, type Command, command, type Mode } from "../../editor/mode.ts";
import { readText } from "../asking.ts";
import { BrowseBuffer } from "../browse/buffer.ts";
import type { Session } from "../session.ts";
import type { ServerBuffer } from "./buffer.ts";

/** One of the config's is edited there. Any other has only its address, and takes its groups and marks to a new one. */
export async function editServer({ editor, signal }: Call, session: Session, server: Server): Promise<void> {
  const { reader } = session;
  if (server.origin === "config") return editExternally(editor, session.configPath).then(() => session.reloadConfig());
  const address = await readText(editor, "Address: ", server.address);
  if (address === server.address) return;
  await reader.add(address, { signal });
  await reader.changeServer(server, reader.locate(address).server, { signal });
  reader.removeServer(server);
}

async function add({ buffer, signal }: Call<ServerBuffer>, source: string): Promise<Server> {
  const { reader } = buffer.session;
  await reader.add(source, { signal });
  const { server } = reader.locate(source);
  buffer.moveTo(buffer.servers.indexOf(server));
  return server;
}

async function open(server: Server, signal: AbortSignal): Promise<void> {
  await server.disconnect(false);
  await server.check(0, signal);
}

function onThis(
  keys: string,
  doc: string,
  act: (server: Server, signal: AbortSignal) => Promise<void>,
): Command<ServerBuffer> {
  return command(keys, doc, async ({ buffer: { server }, signal }) => {
    await act(server, signal);
    if (server.state === "failed") throw server.error;
  });
}

function onAll(
  keys: string,
  doc: string,
  act: (server: Server, signal: AbortSignal) => unknown,
): Command<ServerBuffer> {
  return command(keys, doc, ({ buffer, signal }) => Promise.all(buffer.servers.map((server) => act(server, signal))));
}

export const serverMode: Mode<ServerBuffer> = {
  name: "server",
  doc: "The servers: those of the config, those that were added, and those that were visited by a path or URL.",
  hints: {
    ...{ "server-read-server": "browse", "server-add-server": "add", "server-open-server": "open" },
    ...{
      "server-close-server": "close",
      "server-deny-server": "deny",
      "server-exit": "back",
      "server-describe-briefly": "keys",
    },
  },
  commands: {
    "server-read-server": command(
      ["RET", "SPC", "<right>"],
      "List the server's groups.",
      ({ editor, buffer, signal }) => BrowseBuffer.open(editor, buffer.session, buffer.server, signal),
    ),
    "server-add-server": command("a", "Add a server by its URL or path.", async (call) =>
      add(call, await readText(call.editor, "Add path or URL: ")),
    ),
    "server-copy-server": command("c", "Add a server with an address like this one's.", async (call) =>
      add(call, await readText(call.editor, "Add path or URL: ", call.buffer.server.address)),
    ),
    "server-edit-server": command("e", "Edit the config, or an added server's address.", (call) =>
      editServer(call, call.buffer.session, call.buffer.server),
    ),
    "server-kill-server": command(
      "k",
      "Take an added server and its groups off the list. Their marks stay.",
      ({ buffer }) => {
        const { server } = buffer;
        const living = server.known().filter(({ level }) => level <= LEVELS.living);
        const levels = new Map(living.map(({ record, level }) => [record.name, level]));
        buffer.session.reader.removeServer(server);
        buffer.killed.push({ address: server.address, levels });
      },
    ),
    "server-yank-server": command("y", "Bring back the server that was killed last.", async (call) => {
      const killed = call.buffer.killed.pop();
      if (!killed) throw new TopiError("not-found", "No server has been killed");
      const server = await add(call, killed.address);
      for (const [name, level] of killed.levels) server.group(name).setLevel(level);
    }),
    "server-list-servers": command("l", "Load the config again, and list its servers.", ({ buffer }) =>
      buffer.session.reloadConfig(),
    ),
    "server-scan-server": onThis("s", "Look for new articles on the server.", (server, signal) =>
      server.check(LEVELS.subscribed, signal),
    ),
    "server-regenerate-server": onThis(
      "g",
      "Drop what is cached of the server, and check it afresh.",
      (server, signal) => server.regenerate(signal),
    ),
    "server-open-server": onThis("O", "Connect afresh.", open),
    "server-close-server": command("C", "Hang up, until the server is next needed.", ({ buffer }) =>
      buffer.server.disconnect(),
    ),
    "server-deny-server": command("D", "Leave the server alone. What is cached can still be read.", ({ buffer }) =>
      buffer.server.disconnect(true),
    ),
    "server-open-all-servers": onAll("M-o", "Connect to all servers.", open),
    "server-close-all-servers": onAll("M-c", "Hang up on all servers.", (server) => server.disconnect()),
    "server-remove-denials": onAll(
      "R",
      "Deny no server any longer.",
      (server) => server.link.denied && server.disconnect(false),
    ),
    "server-describe-briefly": describeBriefly,
    "server-exit": command(["q", "<left>"], "Go back to the group list.", ({ editor, buffer }) =>
      editor.windows.kill(buffer),
    ),
  },
};
