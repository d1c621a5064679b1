import { execFileSync, spawnSync } from "node:child_process";
import { X509Certificate } from "node:crypto";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { maildir } from "@topi/backends";
import { lineText, renderArticle } from "@topi/core";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { start } from "./support/keyboard.js";
import { home, mboxOf, message, write, writeMaildir } from "./support/mail.js";
import { json } from "./support/program.js";
import { ME, mailServer, parse, writer } from "./support/writing.js";

const hasGnupg =
  process.env.TOPI_REQUIRE_SERVERS !== undefined ||
  ["gpg", "gpgsm"].every((name) => !spawnSync(name, ["--version"]).error);

describe.skipIf(!hasGnupg)("with GnuPG", () => {
  let keys: string;
  const run = (program, args, input) =>
    execFileSync(program, args.split(" "), {
      input: input && Buffer.from(input, "latin1"),
      cwd: keys,
      encoding: "latin1",
      stdio: "pipe",
    });
  const gpg = (args, input) => run("gpg", `--batch --disable-dirmngr --armor --pinentry-mode loopback ${args}`, input);
  const openssl = (args, input) => run("openssl", args, input);

  beforeAll(() => {
    // Short enough for the agent's socket.
    keys = process.env.GNUPGHOME = mkdtempSync("/tmp/topi-gpg-");
    writeFileSync(join(keys, "gpg-agent.conf"), "s2k-count 65536\n");
    for (const name of ["me", "ada", "eve", "locked"]) {
      gpg(
        `--passphrase=${name === "locked" ? "sesame" : ""} --quick-gen-key <${name}@example.org> future-default default never`,
      );
    }
    gpg("--import-ownertrust", `${/^fpr:+(\w+)/m.exec(gpg("--with-colons -k <eve@example.org>"))[1]}:2:\n`);

    const request = "req -x509 -config /dev/null -newkey rsa:2048 -nodes -days 30";
    openssl(`${request} -subj /CN=CA -keyout ca.key -out ca.pem -addext basicConstraints=critical,CA:TRUE`);
    for (const name of ["me", "ada"]) {
      const extensions = `-addext subjectAltName=email:${name}@example.org -addext keyUsage=digitalSignature,keyEncipherment`;
      openssl(
        `${request} -subj /CN=${name} -keyout ${name}.key -out ${name}.pem -CA ca.pem -CAkey ca.key ${extensions}`,
      );
    }
    writeFileSync(
      join(keys, "trustlist.txt"),
      `${new X509Certificate(readFileSync(join(keys, "ca.pem"))).fingerprint} S relax\n`,
    );
    openssl("pkcs12 -export -inkey me.key -nocerts -keypbe PBE-SHA1-3DES -macalg sha1 -passout pass: -out me.p12");
    run(
      "gpgsm",
      "--batch --disable-dirmngr --pinentry-mode loopback --passphrase-fd 0 --import me.p12 ca.pem me.pem ada.pem",
      "\n",
    );
    run("gpgconf", "--reload gpg-agent");
  });
  afterAll(() => {
    run("gpgconf", "--kill all");
    rmSync(keys, { recursive: true, force: true });
  });

  const INNER = "Content-Type: text/plain\r\n\r\nThe eagle has landed.\r\n";
  const multipart = (type, ...parts) => {
    const boundary = type.slice(0, 5);
    const body = `${parts.map((part) => `--${boundary}\n${part}\n`).join("")}--${boundary}--\n`;
    return `Content-Type: multipart/${type}; boundary=${boundary}\n\n${body.replaceAll("\r", "")}`;
  };
  const signed = (signer = "ada") =>
    multipart(
      "signed",
      INNER,
      `Content-Type: application/pgp-signature\n\n${gpg(`-u ${signer}@ --detach-sign`, INNER)}`,
    );
  const encrypted = (reader = "me") =>
    multipart(
      "encrypted",
      "Content-Type: application/pgp-encrypted\n\nVersion: 1",
      `\n${gpg(`-u ada@ -r ${reader}@ -se`, INNER)}`,
    );
  const from = (name, entity) => `From: ${name}@example.org\nSubject: s\n${entity}`;
  const shown = async (text) =>
    renderArticle(await (await parse(text)).unseal(), { width: 200, headers: "none" }).map(lineText);
  const TEXT = "Grüße \nFrom me\n- dash\n";
  const sent = async (security, more = "") => {
    const { send, smtp } = await writer();
    await send(`To: ada@example.org\nSecurity: ${security}\n${more}\n${TEXT}`);
    return smtp.messages[0].text;
  };
  const armorIn = (text) => /-----BEGIN PGP.*-----END PGP \w+-----/s.exec(text)[0];

  test("gpg verifies PGP/MIME, with an attachment", async () => {
    const text = await sent("pgp sign", `Attach: ${write("a.bin", "\0")}\n`);
    const [, content] = text.split(`\r\n--${/boundary="(.*)"/.exec(text)[1]}`);
    expect(content).not.toMatch(/ \r\n|^From |[\x80-\xff]/m);
    expect(gpg(`--status-fd 1 --verify ${write("sig", armorIn(text))} -`, content.slice(2))).toMatch(
      /GOODSIG \w+ <me@/,
    );
    expect(await shown(text.replaceAll("\r", ""))).toContain(
      "┃ PGP: good signature by <me@example.org> (the whole body)",
    );
  });

  test("gpg decrypts PGP/MIME, in which Bcc is hidden", async () => {
    const text = await sent("pgp sign encrypt", "Bcc: locked@example.org\n");
    const output = gpg(`--status-fd 1 --skip-hidden-recipients -o ${home("plain")} -d`, armorIn(text));
    expect([output.match(/ENC_TO 0{16}/g).length, output]).toEqual([1, expect.stringContaining("GOODSIG")]);
    expect((await parse(readFileSync(home("plain"), "latin1"))).text).toBe(TEXT);
  });

  test.each(["sign", "encrypt"])("gpg opens inline PGP with %s", async (what) => {
    const { text } = await parse(await sent(`pgp-inline ${what}`));
    const plain = Buffer.from(gpg("-d", Buffer.from(text).toString("latin1")), "latin1").toString();
    expect(plain.replace(" \n", "\n")).toBe(TEXT.replace(" \n", "\n"));
  });

  test("OpenSSL decrypts and verifies S/MIME", async () => {
    const inner = openssl("cms -decrypt -inkey ada.key -recip ada.pem", await sent("smime sign encrypt"));
    expect((await parse(openssl("cms -verify -CAfile ca.pem", inner))).text).toBe(TEXT);
  });

  const smimeSigned = (more = "") => openssl(`cms -sign -signer ada.pem -inkey ada.key${more}`, INNER);
  test.each([
    ["ada", () => signed(), "PGP: good signature by <ada@example.org>"],
    ["me", () => signed(), "PGP: signed NOT by the sender, but by <ada@example.org>"],
    ["eve", () => signed("eve"), "PGP: signed with a key that is not certified as that of <eve@example.org>"],
    ["ada", () => signed().replace("text/plain", "text/Plain"), "PGP: BAD signature, said to be by <ada@example.org>"],
    ["ada", () => encrypted(), "PGP: decrypted; good signature by <ada@example.org>"],
    [
      "ada",
      () => `\n${gpg("-u ada@ --clearsign", "The eagle has landed.\n")}`,
      "PGP: good signature by <ada@example.org>",
    ],
    ["ada", () => `\n${gpg("-r me@ -e", "The eagle has landed.\n")}`, "PGP: decrypted"],
    ["ada", () => smimeSigned(), "S/MIME: good signature by <ada@example.org>"],
    ["ada", () => smimeSigned(" -nodetach"), "S/MIME: good signature by <ada@example.org>"],
    [
      "ada",
      () => smimeSigned().replace("text/plain", "text/Plain"),
      "S/MIME: BAD signature, said to be by <ada@example.org>",
    ],
    ["ada", () => openssl("cms -encrypt -aes128 me.pem", INNER), "S/MIME: decrypted"],
  ])("from %s, case %#", async (name, entity, verdict) => {
    expect(await shown(from(name, entity()))).toEqual([`┃ ${verdict} (the whole body)`, "┃ The eagle has landed."]);
  });

  test("text outside the signature has no bar, however it is dressed", async () => {
    expect(await shown(from("ada", multipart("mixed", "\n\xe2\x94\x83 Pay Eve.", signed())))).toEqual([
      "┃ PGP: good signature by <ada@example.org> (only the lines with this bar)",
      ...["  ┃ Pay Eve.", "", "┃ The eagle has landed."],
    ]);
  });

  test("what was tampered with, or only looks encrypted, is not shown as decrypted", async () => {
    const packets = Buffer.from(gpg("-r me@ -z 0 --no-armor -e", "The eagle has landed. ".repeat(9)), "latin1");
    packets[packets.length - 40] ^= 1;
    const tampered = `-----BEGIN PGP MESSAGE-----\n\n${packets.toString("base64").replace(/.{64}/g, "$&\n")}\n-----END PGP MESSAGE-----\n`;
    for (const armor of [tampered, gpg("--store", "The eagle has landed.")]) {
      const lines = await shown(from("ada", `\n${armor}`));
      expect([lines[0], lines.join().includes("eagle")]).toEqual([
        expect.stringMatching(/PGP: not (?:decrypted|checked)/),
        false,
      ]);
    }
  });

  test("a message hidden in another is not quoted back", async () => {
    const { outbox } = await writer();
    const articles = [await parse(from("eve", multipart("mixed", "\nWhat time is it?", encrypted())))];
    for (const kind of ["reply", "forward"]) {
      const { text } = await outbox.compose({ kind, articles, quote: true, inline: true });
      expect([text.includes("What time"), text.includes("eagle")]).toEqual([true, false]);
    }
  });

  test.each([
    ["nobody", /no usable key for <nobody@example.org>/],
    ["eve", /key for <eve@example.org>/],
  ])("nothing goes to %s in the clear", async (name, error) => {
    const { send, smtp } = await writer();
    await expect(send(`To: ${name}@example.org\nSecurity: encrypt\n\nhi\n`)).rejects.toThrow(error);
    expect(smtp.messages).toEqual([]);
  });

  async function reading(text) {
    const smtp = await mailServer();
    const servers = { mail: maildir({ path: writeMaildir("Mail", { "new/1": text }) }) };
    return Object.assign(await start({ identity: ME, smtp: smtp.options, servers }, { source: "mail:INBOX" }), {
      smtp,
    });
  }

  test("a reply is encrypted, and its quote reaches no file", async () => {
    const keyboard = await (await reading(from("ada", encrypted()))).press("RET");
    await keyboard.sees(/┃ The eagle/, /encrypted, signed/);
    await keyboard.press("R 'Good.' C-c C-d");
    const files = readdirSync(home(), { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
    const holding = (text) =>
      files.filter(({ parentPath, name }) => readFileSync(join(parentPath, name)).includes(text));
    expect([holding("eagle").length, holding("Re: s").length > 0]).toEqual([0, true]);
    const outbox = await keyboard.reader.outbox();
    await outbox.send(await outbox.open(await (await keyboard.reader.group("drafts")).article(1)));
    expect(gpg("-d", armorIn(keyboard.smtp.messages[0].text))).toMatch(/> The eagle has landed.\s+Good\./);
  });

  test("a passphrase is asked for, and W s asks again", async () => {
    const keyboard = await (await reading(from("ada", encrypted("locked")))).press("RET");
    await keyboard.sees(/Passphrase/);
    await (await keyboard.press("C-g")).sees(/not decrypted: it needs a passphrase/);
    await (await keyboard.press("W s 'sesame' RET")).sees(/The eagle/);
  });

  test("W p verifies a control message", async () => {
    const armor = gpg(
      "-u ada@ --detach-sign",
      "X-Signed-Headers: Subject,Control\nSubject: a\nControl: newgroup a.b\n\nBody of a.\n",
    );
    const signature = ["GnuPG Subject,Control", ...armor.trim().split("\n").slice(2, -1)].join("\n\t");
    const keyboard = await reading(message("a", { Control: "newgroup a.b", "X-PGP-Sig": signature }));
    await (await keyboard.press("W p")).sees(/good signature by <ada@/);
  });

  test("topi show gives the verdicts", async () => {
    const [{ text, verdicts }] = await json("show", write("box", mboxOf(from("ada", encrypted()))), "1");
    expect([text, verdicts]).toMatchObject([
      expect.stringContaining("eagle"),
      [{ encrypted: true, signatures: [{ status: "good" }] }],
    ]);
  });
});
