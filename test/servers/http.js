import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { createServer as createSecureServer } from "node:https";

/**
 * A web server on loopback. `routes` maps a path to a body, to `{ status, headers, body }`, or to a function of the
 * request and the response that returns one of those, or nothing if it answers by itself.
 */
export async function startHttp(routes = {}, { key, cert } = {}) {
  const requests = [];
  const answer = async (request, response) => {
    requests.push({ url: request.url, ...request.headers });
    const route = routes[request.url] ?? { status: 404 };
    const reply = typeof route === "function" ? await route(request, response) : route;
    if (reply === undefined) return;
    const {
      status = 200,
      headers,
      body,
    } = typeof reply === "string" || Buffer.isBuffer(reply) ? { body: reply } : reply;
    response.writeHead(status, headers).end(body);
  };
  const server = key
    ? createSecureServer({ key: readFileSync(key), cert: readFileSync(cert) }, answer)
    : createServer(answer);
  await once(server.listen(0, "127.0.0.1"), "listening");
  const origin = `${key ? "https" : "http"}://127.0.0.1:${server.address().port}`;
  const stop = () => new Promise((resolve) => server.close(resolve).closeAllConnections());
  return { server, routes, requests, origin, url: (path) => origin + path, stop };
}

/** RSS 2.0 of these items, each a map from element to source text. */
export function rssOf(...items) {
  const elements = (item) => Object.entries(item).map(([name, text]) => `<${name}>${text}</${name}>`);
  const body = items.map((item) => `<item>${elements(item).join("")}</item>`).join("\n");
  return `<rss version="2.0"><channel><title>Example</title><link>http://example.org/</link>\n${body}</channel></rss>`;
}

/** So that no request leaves this machine by way of its proxy. */
export function forgetProxies() {
  for (const name of Object.keys(process.env)) if (/^(?:https?|no)_proxy$/i.test(name)) delete process.env[name];
}
