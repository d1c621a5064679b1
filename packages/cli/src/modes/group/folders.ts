import type { Call, Commands } from "../../editor/mode.ts";
import type { GroupBuffer } from "./buffer.ts";

function serverAt({ buffer }: Call<GroupBuffer>) {
  return buffer.session.reader.locate(buffer.group.server).server;
}

export const folderCommands: Commands<GroupBuffer> = {
  "group-create-group": {
    doc: "Make a mail folder on this group's server.",
    keys: ["G n"],
    async run(call) {
      const server = serverAt(call);
      call.buffer.goTo(
        await server.create((await call.editor.read({ prompt: `New folder on ${server.name}: ` })).trim()),
      );
    },
  },
  "group-rename-group": {
    doc: "Rename the mail folder.",
    keys: ["G r"],
    async run(call) {
      const { editor, buffer } = call;
      const [server, { shortName }] = [serverAt(call), buffer.group];
      buffer.goTo(
        await server.rename(shortName, (await editor.read({ prompt: "Rename to: ", initial: shortName })).trim()),
      );
    },
  },
  "group-delete-group": {
    doc: "Delete the mail folder, if it is empty.",
    keys: ["G DEL"],
    async run(call) {
      const { group } = call.buffer;
      await serverAt(call).delete(group.shortName);
      call.buffer.listed.delete(group);
      call.buffer.invalidate();
      call.editor.message(`Deleted ${group.name}`);
    },
  },
  "group-nnimap-edit-acl": {
    doc: "Show who may do what in an IMAP folder, and change one user's rights. None removes the user.",
    keys: ["G l"],
    async run({ editor, buffer: { group } }) {
      const rights = await group.rights();
      const candidates = Object.entries(rights).map(([text, note]) => ({ text, note }));
      const user = await editor.read({ prompt: `Rights on ${group.name} of user: `, candidates, free: true });
      const letters = (
        await editor.read({ prompt: `Rights of ${user} (of lrswipkxtea): `, initial: rights[user] })
      ).trim();
      await group.setRights(user, letters || null);
      editor.message(`${user} has ${(await group.rights())[user] ?? "no rights"} on ${group.name}`);
    },
  },
  "group-expunge-group": {
    doc: "Remove for good what Topi could so far only flag as deleted.",
    keys: ["G x"],
    run: ({ buffer }) => buffer.group.expunge(),
  },
};
