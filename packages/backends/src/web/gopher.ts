import { connect } from "../net/socket.ts";
import { typeOfName } from "./media-types.ts";
import { answer, GOPHER_MENU, GOPHER_TEXT, type Protocol } from "./protocol.ts";
import { percentBytes, percentDecode } from "./url.ts";
import { checkLine, converse, endpointOf } from "./wire.ts";

const TYPES = new Map(
  Object.entries({ 0: GOPHER_TEXT, 1: GOPHER_MENU, 7: GOPHER_MENU, h: "text/html", g: "image/gif", p: "image/png" }),
);

/** RFC 1436, with the URLs of RFC 4266. */
export const gopher: Protocol = async (request, errand) => {
  const url = new URL(request.url);
  const [, type = "1", written = ""] = /^\/(.)(.*)/s.exec(url.pathname + url.search) ?? [];
  // Lynx, and most people, write a search after a question mark.
  let selector = type === "7" && !/%09/.test(written) ? written.replace("?", "%09") : written;
  if (type === "7" && !/%09./.test(selector)) {
    const words = await answer(errand, url.href, "Search for");
    selector = `${selector.replace(/%09$/, "")}%09${encodeURIComponent(words)}`;
  }
  const line = percentBytes(selector);
  checkLine(line, url);
  const socket = await connect(endpointOf(url, 70, errand));
  const named = typeOfName(percentDecode(selector));
  return {
    url: type === "7" ? `gopher://${url.host}/7${selector}` : url.href,
    type: TYPES.get(type) ?? (named && !named.startsWith("text/") ? named : "application/octet-stream"),
    body: converse(socket, line, url, errand),
    discard: () => socket.destroy(),
  };
};

/** RFC 1288. The user is before the host, or after it. */
export const finger: Protocol = async (request, errand) => {
  const url = new URL(request.url);
  const line = percentBytes(url.username || url.pathname.slice(1));
  checkLine(line, url);
  const socket = await connect(endpointOf(url, 79, errand));
  return {
    url: url.href,
    type: "text/plain",
    body: converse(socket, line, url, errand),
    discard: () => socket.destroy(),
  };
};
