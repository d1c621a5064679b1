import { once } from "node:events";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { createServer } from "node:net";
import { createInterface } from "node:readline";
import { describe, expect, onTestFinished, test } from "vitest";
import { ACCOUNT } from "./servers/common.js";
import { Dovecot } from "./servers/dovecot.js";
import { forgetProxies, rssOf, startHttp } from "./servers/http.js";
import { hasSmtp, Smtp } from "./servers/smtp.js";
import { hasDovecot } from "./support/available.js";
import { home, mboxOf, message, write } from "./support/mail.js";
import { accountOn } from "./support/mail-servers.js";
import { run, TOPI } from "./support/program.js";
import { newsServer } from "./support/writing.js";

const { password } = ACCOUNT;
const PERSONAL = message("confidential");
const LETTER = "From: me@example.org\nTo: confidential@example.org\nSubject: confidential\n\nIt is confidential.\n";

const configure = (body) =>
  write(".config/topi/config.ts", `import { imap, maildir, nntp, pop3, rss } from "topi"; export default { ${body} };`);

/** All that a verb prints, with stacks, and with no umask to hide a careless mode. */
async function traced(...args) {
  const env = { ...process.env, TOPI_DEBUG: "1" };
  const command = ["-c", 'umask 0; exec "$@"', "sh", process.execPath, TOPI, ...args, "--trace", "trace"];
  const { stdout, stderr } = await run("sh", command, { env, timeout: 30_000 });
  return stdout + stderr;
}

const trace = () => readFileSync(home("trace"), "utf8");

/** The text, and what its words are in base64. */
const decoded = (text) => text + text.replace(/[\w+/=]+/g, (word) => Buffer.from(word, "base64").toString("latin1"));

function expectDiscretion(printed, user) {
  expect(decoded(printed)).not.toContain(password);
  expect(decoded(trace())).not.toMatch(new RegExp(`${password}|${user}|confidential`));
}

test("news: the trace has commands and statuses, and all that Topi stores is private", async () => {
  const server = Object.assign(await newsServer(), { needsLogin: true });
  server.add(PERSONAL);
  write("letter", LETTER);
  write("spool", mboxOf(PERSONAL));
  configure(`servers: { news: nntp(${JSON.stringify({ ...server.options, ...ACCOUNT })}), mail: maildir({ path: "~/.local/mail" }) },
    sendmail: ["true"], mail: { to: "mail", sources: [{ from: "~/spool" }] }`);
  const printed = [
    await traced("show", "news:misc.test", "<confidential@example.org>"),
    await traced("add", "news:misc.test"),
    await traced("fetch", "--json"),
    await traced("search", "confidential", "--json"),
    await traced("send", "letter", "--at", "2d"),
    await traced("doctor"),
  ];
  expect(printed[0]).toContain("Body of confidential");
  expect(trace()).toMatch(/> AUTHINFO PASS \[hidden\]\n.* < 281 \[hidden\]\n.*> GROUP misc.test\n.*< 211 1 1 1/s);
  expectDiscretion(printed.join(), ACCOUNT.user);

  const stored = [".local", ".cache"].flatMap((top) =>
    readdirSync(home(top), { recursive: true }).map((name) => home(top, name)),
  );
  expect(stored.length).toBeGreaterThan(12);
  expect([...stored, home("trace")].filter((path) => statSync(path).mode & 0o077)).toEqual([]);
  // The compiled config has whatever is written in the config.
  const others = stored.filter((path) => statSync(path).isFile() && !path.includes("/topi/config/"));
  expect(others.filter((path) => readFileSync(path).includes(password))).toEqual([]);
});

test("a feed's login and path stay out of the trace, and the login out of what is printed", async () => {
  forgetProxies();
  const server = await startHttp({ "/confidential": rssOf({ title: "confidential" }) });
  const url = server.url("/confidential").replace("//", `//alice:${password}@`);
  configure(`servers: { feeds: rss({ feeds: { one: ${JSON.stringify(url)} } }) }`);
  const printed = [await traced("fetch"), await traced("groups", "--json"), await traced("export", "opml")];
  await server.stop();
  printed.push(await traced("fetch", "--json"), await traced("doctor"), await traced("summary", `${url}2`));
  expect(trace()).toMatch(/> GET\n.*< 200/);
  expectDiscretion(printed.join(), "alice");
});

describe.each([
  ["nntp", "200 Hello", (line) => (/PASS/.test(line) ? `481 ${line}` : /USER/.test(line) ? "381 More" : "480 Who?")],
  ["pop3", "+OK", (line) => (/PASS/.test(line) ? `-ERR ${line}` : "+OK")],
  ["imap", "* OK [CAPABILITY IMAP4rev1] Hello", (line) => line.replace(" ", /LOGIN/.test(line) ? " NO " : " OK ")],
  ["smtp", "220 Hello", (line) => (/EHLO/.test(line) ? "250-Hello\r\n250 AUTH PLAIN" : `535 ${line}`)],
])("%s", (protocol, greeting, answer) => {
  test("a server that repeats the password does not get it shown", async () => {
    const server = createServer((socket) => {
      socket.write(`${greeting}\r\n`);
      createInterface(socket)
        .on("error", () => {})
        .on("line", (line) => socket.write(`${answer(line)}\r\n`));
    });
    await once(server.listen(0, "127.0.0.1"), "listening");
    onTestFinished(() => void server.close());
    const options = JSON.stringify({ host: "127.0.0.1", port: server.address().port, tls: "none", ...ACCOUNT });
    const [config, ...args] = {
      pop3: [
        `servers: { mail: maildir({ path: "~/mail" }) }, mail: { to: "mail", sources: [{ from: pop3(${options}) }] }`,
        "fetch",
      ],
      smtp: [`servers: {}, smtp: ${options}`, "send", write("letter", LETTER)],
    }[protocol] ?? [`servers: { it: ${protocol}(${options}) }`, "summary", "it:INBOX"];
    configure(config);
    const printed = await traced(...args);
    expect(printed).toMatch(/refused.*\[hidden\]/);
    expectDiscretion(printed, ACCOUNT.user);
  });
});

test.skipIf(!hasDovecot || !hasSmtp)(
  "real IMAP, POP3 and SMTP are traced inside TLS, without login or mail",
  async () => {
    const [dovecot, smtp] = await Promise.all([Dovecot.start(), Smtp.start()]);
    onTestFinished(() => Promise.all([dovecot.stop(), smtp.stop()]));
    const account = accountOn(dovecot);
    await account.deliver("confidential", { "Content-Type": 'text/plain; name="confidential"' });
    configure(`servers: { work: imap(${JSON.stringify(account.imap)}), mail: maildir({ path: "~/mail" }) },
    mail: { to: "mail", sources: [{ from: pop3(${JSON.stringify(account.pop3)}) }] },
    smtp: ${JSON.stringify({ host: "localhost", port: smtp.port, ca: smtp.ca, ...ACCOUNT })}`);
    const printed = [
      await traced("search", "body:confidential", "work:INBOX"),
      await traced("show", "work:INBOX", "1"),
      await traced("fetch"),
      await traced("send", write("letter", LETTER)),
    ];
    for (const line of ["UID FETCH", "UID SEARCH", "> RETR 1", "> DATA", "< 235"]) expect(trace()).toContain(line);
    expectDiscretion(printed.join(), `${ACCOUNT.user}|${account.imap.user}`);
  },
);
