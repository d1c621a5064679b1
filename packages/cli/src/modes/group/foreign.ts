import { expandPath, type Group, TopiError } from "@topi/core";
import { type Command, type Commands, command } from "../../editor/mode.ts";
import { readText } from "../asking.ts";
import { customize, editParameters, groupHolder } from "../parameters.ts";
import { editServer } from "../server/mode.ts";
import type { GroupBuffer } from "./buffer.ts";
import { type GroupCall, visit } from "./entering.ts";
import { naming } from "./subscribing.ts";

async function add({ editor, buffer, signal }: GroupCall, source: string): Promise<void> {
  const { reader } = buffer.session;
  const groups = await reader.add(source, { signal });
  if (groups.length) buffer.goTo(groups[0]);
  editor.message(`Subscribed to ${naming(groups)}`);
  editor.background((signal) => reader.check({ signal }));
}

function adding(keys: string, doc: string, prompt: string, sourceOf = (text: string) => text): Command<GroupBuffer> {
  return command(keys, doc, async (call) => add(call, sourceOf(await readText(call.editor, prompt))));
}

const isVirtual = ({ link }: Pick<Group, "link">) => link.method.address === "virtual:";

function makeVirtual({ session }: GroupBuffer, name: string): Promise<Group> {
  const server = session.reader.servers.find(isVirtual);
  if (!server) throw new TopiError("config", "The config has a server named virtual that is not one");
  return server.create(name);
}

export const foreignCommands: Commands<GroupBuffer> = {
  "group-make-group": adding("G m", "Add a path or a URL to the list.", "Add path or URL: "),
  "group-make-rss-group": adding("G R", "Subscribe to a feed, or to the feed of a page.", "Feed or page: "),
  "group-make-directory-group": adding(
    "G d",
    "Add a directory of numbered articles.",
    "Directory: ",
    (path) => `directory:${expandPath(path)}`,
  ),
  "group-make-doc-group": adding("G f", "Add a file, such as a digest or a batch of news.", "File: ", expandPath),
  "group-make-help-group": command("G h", "Add the tutorial.", (call) => add(call, "help")),
  "group-make-useful-group": command("G u", "Add one of the groups that come with Topi.", async (call) => {
    const own = call.buffer.session.reader.servers.filter(({ name }) => ["help", "drafts"].includes(name));
    await add(call, await call.editor.read({ prompt: "Group: ", candidates: own.map(({ name }) => ({ text: name })) }));
  }),
  "group-enter-directory": command(
    "G D",
    "Read any directory as a group, with a file an article.",
    async ({ editor, buffer, signal }) =>
      visit(editor, buffer, `files:${expandPath(await readText(editor, "Directory: "))}`, signal),
  ),
  "group-make-empty-virtual": command(
    "G V",
    "Make a virtual group, for G v to add groups to.",
    async ({ editor, buffer }) => buffer.goTo(await makeVirtual(buffer, await readText(editor, "New virtual group: "))),
  ),
  "group-add-to-virtual": command(
    "G v",
    "Add the group to a virtual group.",
    async ({ editor, buffer, prefix, signal }) => {
      const groups = buffer.takeTargets(prefix);
      const known = buffer.session.reader.groups().filter(isVirtual);
      const candidates = known.map(({ shortName }) => ({ text: shortName }));
      const name = await editor.read({ prompt: `Add ${naming(groups)} to virtual group: `, candidates, free: true });
      const target = known.find(({ shortName }) => shortName === name) ?? (await makeVirtual(buffer, name));
      const parts = [groupHolder(target).own.parts ?? [], groups.map((group) => group.name)].flat();
      target.setParameter("parts", [...new Set(parts)]);
      await target.refresh(false, signal);
    },
  ),

  "group-customize": command("G c", "Set one parameter or setting for the group.", ({ editor, buffer }) =>
    customize(editor, buffer.session, groupHolder(buffer.group)),
  ),
  "group-edit-group-parameters": command("G p", "Edit the group's parameters.", ({ editor, buffer }) =>
    editParameters(editor, buffer.session, groupHolder(buffer.group)),
  ),
  "group-edit-group": command(
    "G E",
    "Edit the group's level, topic and parameters.",
    ({ editor, buffer: { session, group } }) =>
      editParameters(
        editor,
        session,
        groupHolder(group),
        { level: group.level, topic: group.topic },
        ({ level, topic = null }) => {
          group.setLevel(Number(level));
          if (topic !== group.topic) group.moveTo(topic === null ? null : String(topic));
        },
      ),
  ),
  "group-edit-group-method": command(["G e", "M-e"], "Edit the group's server.", (call) => {
    const { session, group } = call.buffer;
    return editServer(call, session, session.reader.locate(group.server).server);
  }),
};
