import { VISIBLE_HEADERS } from "../article/render.ts";
import { setting } from "../settings.ts";
import type { TreatmentName } from "./treatments.ts";

export const ARTICLE_SETTINGS = {
  treat: setting<{ readonly [Name in TreatmentName | (string & {})]?: boolean }>({
    default: {},
    doc: 'Treatments to turn on or off for every article, such as `{ "hide-citation": true }`.',
  }),
  visibleHeaders: setting<readonly string[]>({
    default: VISIBLE_HEADERS,
    doc: "The headers that are shown, in this order.",
  }),
  dateFormat: setting({ default: "%a %e %b %Y, %R", doc: "For the treatment `date-user`, as for strftime." }),
  preferHtml: setting({ default: false, doc: "Of a message's alternatives, show the HTML and not the plain text." }),
  saveDirectory: setting({ default: "~/News", doc: "Where articles are saved, unless you say otherwise." }),
  printCommand: setting({ default: "lpr", doc: "The shell command that prints the text that it reads." }),
  translateCommand: setting({ default: "", doc: "The shell command that translates the text that it reads." }),
};
