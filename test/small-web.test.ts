import { spawn, spawnSync } from "node:child_process";
import { X509Certificate } from "node:crypto";
import { mkdirSync, readFileSync } from "node:fs";
import { describe, expect, onTestFinished, test } from "vitest";
import { freePort, listening, makeCertificates } from "./servers/common.js";
import { startScriptedGemini } from "./servers/gemini.js";
import { startScriptedGopher } from "./servers/gopher.js";
import { browserOf, flood, running, signal } from "./support/browser.js";
import { home, write } from "./support/mail.js";

function certificate(name) {
  mkdirSync(home(name));
  return makeCertificates(home(name));
}

describe("gopher", () => {
  test("menus, text, searches and binaries", async () => {
    const hole = await running(startScriptedGopher({}));
    const item = (start, selector) => `${start}\t${selector}\t127.0.0.1\t${hole.port}\r\n`;
    const items = [
      item("i  <Art>", ""),
      item("0Text", "/a b?#"),
      item("7Find", "/find"),
      item("9Data", "/d.bin"),
      item("hWeb", "URL:https://example.org/"),
      item("8BBS", ""),
    ];
    Object.assign(hole.routes, {
      "": `${items.join("")}.\r\nignored`,
      "/a b?#": "..dot\r\nend\r\n.\r\n",
      "/find\tgnü s": item("iFound", ""),
      "/d.bin": Buffer.from("\0\xff\r\n.\r\n", "latin1"),
    });
    const browser = await browserOf({}, { answers: ["gnü s"] });
    const menu = await browser.open(hole.url(""));
    expect(menu.text()).toBe(
      "         <Art>\ntext   Text[1]\nsearch Find[2]\nfile   Data[3]\nweb    Web[4]\ntelnet BBS[5]\n",
    );
    expect(menu.links.slice(3)).toEqual(["https://example.org/", `telnet://127.0.0.1:${hole.port}`]);
    expect(await browser.text(menu.links[0])).toBe(".dot\nend\n");
    const found = await browser.open(menu.links[1]);
    for (const url of [found.url, hole.url("/7/find?gnü s")]) expect((await browser.text(url)).trim()).toBe("Found");
    expect(readFileSync(await (await browser.open(menu.links[2])).save(home()))).toEqual(hole.routes["/d.bin"]);
  });

  test("a line end in a selector, a flood and silence are refused", async () => {
    const hole = await running(startScriptedGopher({ "/flood": flood, "/silent": () => {} }));
    const browser = await browserOf();
    await expect(browser.open(hole.url("/0a%0D%0AQUIT"))).rejects.toThrow("has a line end in it");
    expect(hole.requests).toEqual([]);
    await expect(browser.open(hole.url("/0/flood"))).rejects.toThrow("larger than 20 MB");
    await expect((await browserOf({ timeout: 0.1 })).open(hole.url("/0/silent"))).rejects.toThrow("no answer in 0.1 s");
    await expect(browser.load({ url: hole.url("/0/silent") }, AbortSignal.timeout(50))).rejects.toThrow("aborted");
  });
});

test("finger", async () => {
  const { port } = await running(startScriptedGopher({ ada: "Plan:\r\n\x1b[2Jnone\r\n", "": "Nobody\r\n" }));
  const browser = await browserOf();
  const texts = [`ada@127.0.0.1:${port}`, `127.0.0.1:${port}/ada`, `127.0.0.1:${port}`].map((rest) =>
    browser.text(`finger://${rest}`),
  );
  expect(await Promise.all(texts)).toEqual(["Plan:\n^[[2Jnone\n", "Plan:\n^[[2Jnone\n", "Nobody\n"]);
});

describe("Gemini", () => {
  const capsule = (routes) => running(startScriptedGemini(routes, certificate("server")));
  const ok = (text) => `20 text/gemini\r\n${text}`;

  test.each([
    ["block", "=> not a link\n\n"],
    ["alt", "[A gnu]\n\n"],
    ["both", "[A gnu]\n\n=> not a link\n\n"],
    ["neither", ""],
  ])("gemtext, with blocks shown as %s", async (geminiBlocks, block) => {
    const server = await capsule({
      "/": ok("# <Title>\n```A gnu\n=> not a link\n```\n> a\n> b\n* item\n=>\t/x  A link\n"),
    });
    const page = await (await browserOf({ geminiBlocks })).open(server.url(""));
    expect([page.title, page.links]).toEqual(["<Title>", [server.url("/x")]]);
    expect(page.text()).toBe(`<Title>\n\n${block}> a\n> b\n\n• item\n→ A link[1]\n`);
  });

  test("input, secret input, redirects and failures", async () => {
    const server = await capsule({
      ...{
        "/ask": "10 Name?\r\n",
        "/ask?a%20%26%20b": "30 /pin\r\n",
        "/pin": "11 PIN\r\n",
        "/pin?1234": ok("Welcome"),
      },
      ...{
        "/loop": "31 loop\r\n",
        "/out": "30 file:///etc/hostname\r\n",
        "/slow": "44 9\r\n",
        "/http": "HTTP/1.1 200\r\n",
        "/flood": flood,
      },
    });
    const browser = await browserOf({}, { answers: ["a & b", "1234"] });
    const page = await browser.open(server.url("/ask"));
    expect([page.text(), page.url, browser.prompts]).toEqual(["Welcome\n", server.url("/pin"), ["Name?: ", "PIN: "]]);
    expect(await browser.text(server.url("/out"))).toContain("moved out of Gemini");
    const faults = {
      ask: "asks for input: Name?",
      loop: "more than 10 times",
      slow: "44 (slow down)",
      none: "51 (not found): No such page",
      http: "not answer in Gemini",
      flood: "not answer in Gemini",
    };
    for (const [name, fault] of Object.entries(faults))
      await expect(browser.open(server.url(`/${name}`))).rejects.toThrow(fault);
  });

  test("a changed certificate stops with both fingerprints, until the old one is purged", async () => {
    const [old, fresh] = [certificate("old"), certificate("new")];
    const server = await running(startScriptedGemini({ "/": ok("Hello") }, old));
    await (await browserOf()).open(server.url("/"));
    server.present(fresh);
    const [was, now] = [old, fresh].map(({ cert }) =>
      new X509Certificate(readFileSync(cert)).fingerprint256.replaceAll(":", "").toLowerCase(),
    );
    const browser = await browserOf();
    await expect(browser.open(server.url("/"))).rejects.toThrow(`it was ${was} and is now ${now}`);
    expect(server.requests).toHaveLength(1);
    expect(browser.purge("127.0.0.1")).toBe(1);
    expect(await browser.text(server.url("/"))).toBe("Hello\n");
  });

  test("a client certificate is presented at and below its URL alone", async () => {
    const who = (socket) => socket.end(socket.getPeerCertificate().subject ? ok("Known") : "60 Who?\r\n");
    const server = await capsule({ "/app": who, "/app/x": who, "/apple": who, "/app/out": "30 /apple\r\n" });
    const { cert, key } = certificate("mine");
    const browser = await browserOf({ identities: { [server.url("/app")]: { cert, key } } });
    for (const path of ["/app", "/app/x"]) expect(await browser.text(server.url(path))).toBe("Known\n");
    for (const path of ["/apple", "/app/out"])
      await expect(browser.open(server.url(path))).rejects.toMatchObject({ kind: "login" });
  });
});

const PYTHON = "/usr/bin/python3";
const hasFtp = spawnSync(PYTHON, ["-c", "import pyftpdlib"]).status === 0 || process.env.TOPI_REQUIRE_SERVERS;

describe.skipIf(!hasFtp)("ftp, with pyftpdlib", () => {
  async function start(...args) {
    const port = await freePort();
    const server = spawn(PYTHON, ["-m", "pyftpdlib", "-i", "127.0.0.1", "-p", port, "-d", home("pub"), ...args], {
      stdio: "ignore",
    });
    onTestFinished(() => void server.kill());
    await listening(port);
    return `127.0.0.1:${port}`;
  }

  test("directories, texts and binaries", async () => {
    const data = Buffer.alloc(3e6, "\0\r\n\xff", "latin1");
    write("pub/a dir/data", data);
    write("pub/a dir/read me", "Hello\n");
    const [host, browser] = [await start(), await browserOf()];
    const { links } = await browser.open((await browser.open(`ftp://${host}`)).links[0]);
    expect(await browser.text(links[2])).toBe("Hello\n");
    const download = await browser.open(links[1]);
    expect(readFileSync(await download.save(home(), signal)).equals(data)).toBe(true);
    expect(download.progress).toBe("100% of 3.0 MB");
    (await browser.open(links[1])).discard();
    await expect(browser.open(`ftp://${host}/none`)).rejects.toMatchObject({ kind: "not-found" });
    await expect(browser.open(`ftp://${host}/a%0D%0ADELE%20x`)).rejects.toThrow("has a line end in it");
  });

  test("a login", async () => {
    write("pub/a.txt", "Mine");
    const [host, browser] = [await start("-u", "ada", "-P", "secret"), await browserOf({}, { answers: ["secret"] })];
    expect(await browser.text((await browser.open(`ftp://ada@${host}/`)).links[0])).toBe("Mine\n");
    expect(browser.prompts).toHaveLength(1);
    expect((await browser.open(`ftp://ada:secret@${host}/`)).links).toEqual([`ftp://ada@${host}/a.txt`]);
  });
});
