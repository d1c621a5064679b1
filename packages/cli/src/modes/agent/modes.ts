// The Agent's commands. Only their declarations are loaded at the start.
import { Ranges } from "@topi/core";
import { type Call, command, type Mode } from "../../editor/mode.ts";
import type { GroupBuffer } from "../group/buffer.ts";
import { loading } from "../mail/modes.ts";
import type { ServerBuffer } from "../server/buffer.ts";
import type { SummaryBuffer } from "../summary/buffer.ts";
import type { CategoryBuffer } from "./categories.ts";

type Actions = typeof import("./actions.ts");
const load = () => import("./actions.ts");
const inGroups = loading<Actions, GroupBuffer>(load);
const inSummary = loading<Actions, SummaryBuffer>(load);
const inServers = loading<Actions, ServerBuffer>(load);

const plugging = {
  "agent-toggle-plugged": loading<Actions, GroupBuffer | SummaryBuffer | ServerBuffer>(load)(
    "J j",
    "Leave the network alone; or use it again, and send what was done meanwhile.",
    ({ togglePlugged }, call) => togglePlugged(call),
  ),
};

function markForDownload({ buffer, prefix }: Call<SummaryBuffer>, isWanted?: boolean): void {
  const { group } = buffer;
  const articles = Ranges.of(buffer.takeTargets(prefix));
  group.markForDownload(articles, isWanted ?? articles.subtract(group.downloadMarks).size > 0);
  buffer.move(prefix ?? 1);
}

const group: Mode<GroupBuffer> = {
  name: "group",
  commands: {
    ...plugging,
    "agent-fetch-session": inGroups(
      "J s",
      "Get mail, download from all subscribed groups, and send what is queued.",
      ({ fetchFrom }, call) => fetchFrom(call),
    ),
    "agent-fetch-groups": inGroups("J u", "Download from the group, for reading offline.", ({ fetchFrom }, call) =>
      fetchFrom(call, call.buffer.takeTargets(call.prefix)),
    ),
    "agent-add-group": inGroups("J a", "Put the group in a category.", ({ addGroups }, call) => addGroups(call)),
    "agent-remove-group": inGroups(
      "J r",
      "Take the group out of its category, so that only marked articles are downloaded.",
      ({ removeGroups }, call) => removeGroups(call),
    ),
    "agent-synchronize-flags": inGroups(
      "J Y",
      "Send the marks, moves and deletions that are waiting for a server.",
      ({ synchronize }, call) => synchronize(call),
    ),
    "enter-category-buffer": inGroups(
      "J c",
      "List the categories, which say what is downloaded.",
      ({ listCategories }, call) => listCategories(call),
    ),
  },
};

const summary: Mode<SummaryBuffer> = {
  name: "summary",
  commands: {
    ...plugging,
    "agent-mark-article": command("J #", "Mark the article for downloading (%).", (call) =>
      markForDownload(call, true),
    ),
    "agent-unmark-article": command("J M-#", "Take the download mark off.", (call) => markForDownload(call, false)),
    "agent-toggle-mark": command("@", "Put the download mark on, or take it off.", (call) => markForDownload(call)),
    "agent-summary-fetch-group": inSummary(
      "J u",
      "Download the marked articles, and what the group's category picks.",
      ({ fetchFrom }, call) => fetchFrom(call, [call.buffer.group]),
    ),
    "agent-catchup": inSummary(
      "J c",
      "Mark as read what is neither downloaded nor marked for it.",
      ({ catchUp }, call) => catchUp(call),
    ),
  },
};

const server: Mode<ServerBuffer> = {
  name: "server",
  commands: {
    ...plugging,
    "agent-add-server": inServers(
      "J a",
      "Download from this server's groups, as is done by default.",
      ({ cover }, call) => cover(call, true),
    ),
    "agent-remove-server": inServers(
      "J r",
      "Download from this server's groups only when they are named.",
      ({ cover }, call) => cover(call, false),
    ),
  },
};

const inCategories = (
  keys: string,
  doc: string,
  method: "add" | "copy" | "kill" | "editPredicate" | "editScore" | "editGroups",
) => command<CategoryBuffer>(keys, doc, ({ editor, buffer }) => buffer[method](editor));

const category: Mode<CategoryBuffer> = {
  name: "category",
  doc: "The Agent's categories. Each has a predicate that picks which unread articles of its groups are downloaded.",
  hints: {
    ...{ "category-add": "add", "category-edit-predicate": "predicate", "category-edit-score": "score" },
    ...{ "category-edit-groups": "groups", "category-exit": "back", "describe-bindings": "keys" },
  },
  commands: {
    "category-add": inCategories("a", "Make a category.", "add"),
    "category-copy": inCategories("c", "Make a category like this one, without its groups.", "copy"),
    "category-kill": inCategories("k", "Remove the category. Its groups go to the default one.", "kill"),
    "category-edit-predicate": inCategories("p", "Change the predicate, such as: short and not low.", "editPredicate"),
    "category-edit-score": inCategories("s", "Change the scoring rules that it adds, as JSON.", "editScore"),
    "category-edit-groups": inCategories("g", "Change which groups it has: names, with * and ?.", "editGroups"),
    "category-list": command("l", "List the categories afresh.", ({ buffer }) => buffer.refresh()),
    "category-exit": command(["q", "<left>"], "Go back to the group list.", ({ editor, buffer }) =>
      editor.windows.kill(buffer),
    ),
  },
};

export const AGENT_MODES: Mode[] = [group, summary, server, category];
