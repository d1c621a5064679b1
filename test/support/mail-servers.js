import { ACCOUNT } from "../servers/common.js";
import { message } from "./mail.js";

/** A new account on a real Dovecot, and another mail client's view of it. */
export function accountOn(dovecot) {
  const user = dovecot.newUser();
  const login = { host: "localhost", user, password: ACCOUNT.password, ca: dovecot.ca };
  const other = (work, mailbox) => dovecot.as(user, work, mailbox);
  return {
    other,
    imap: { ...login, port: dovecot.port, sievePort: dovecot.sievePort },
    pop3: { ...login, port: dovecot.pop3Port },
    deliver: (id, fields, ...rest) =>
      other((client) => client.append("INBOX", message(id, fields).replaceAll("\n", "\r\n"), ...rest)),
    /** Each message's subject and flags. */
    holds: (mailbox) =>
      other(async (client) => {
        const all = client.mailbox.exists ? await client.fetchAll("1:*", { flags: true, envelope: true }) : [];
        return all.map(({ envelope, flags }) =>
          [envelope.subject, ...[...flags].filter((flag) => flag !== "\\Recent").sort()].join(" "),
        );
      }, mailbox),
  };
}

/** What a server's groups hold, leaving out the empty ones. */
export async function contentsOf(reader, name = "mail") {
  const contents = {};
  for (const group of await reader.servers.find((server) => server.name === name).list()) {
    const lines = Array.from(await group.summary({ all: true }), ({ mark, subject }) => (mark + subject).trim());
    if (lines.length) contents[group.shortName] = lines.sort().join(" ");
  }
  return contents;
}
