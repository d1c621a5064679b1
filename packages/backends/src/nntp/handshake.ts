import { TopiError } from "@topi/core";
import type { Credentials } from "../net/credentials.ts";
import { connect, type Endpoint, label, secure } from "../net/socket.ts";
import { withoutSecret } from "../net/trace.ts";
import { Connection } from "./connection.ts";
import { linesOf, type Reply } from "./replies.ts";

/** "offered" is STARTTLS if the server lists it. */
export type TlsMode = "implicit" | "starttls" | "offered" | "none";

/** Opens a connection and takes it as far as a reader can go without logging in. */
export async function greet(endpoint: Endpoint, tls: TlsMode): Promise<Connection> {
  const plain = await connect(endpoint);
  const implicit = tls === "implicit";
  const connection = new Connection(implicit ? await secure(plain, endpoint) : plain, endpoint, implicit);
  try {
    const greeting = await connection.greeting;
    if (greeting.code !== 200 && greeting.code !== 201) throw refusal(endpoint, "the connection", greeting);
    await askCapabilities(connection);
    await enterReaderMode(connection);
    if (tls === "starttls" || (tls === "offered" && connection.can("STARTTLS"))) {
      const [reply] = await connection.send("STARTTLS");
      if (reply.code !== 382) {
        throw new TopiError("tls", `${label(endpoint)} refused STARTTLS: ${reply.code} ${reply.text}`, {
          hint: 'Try tls: "implicit", or "none" to do without.',
        });
      }
      await connection.startTls();
      await askCapabilities(connection);
    }
    return connection;
  } catch (error) {
    connection.close();
    throw error;
  }
}

/** RFC 4643 §2.3. */
export async function logIn(
  connection: Connection,
  endpoint: Endpoint,
  { user, password }: Credentials,
): Promise<void> {
  let [reply] = await connection.send(`AUTHINFO USER ${user}`);
  if (reply.code === 381) [reply] = await connection.send(`AUTHINFO PASS ${password}`);
  if (reply.code !== 281) {
    const said = `${reply.code} ${withoutSecret(reply.text, password)}`;
    throw new TopiError("login", `${label(endpoint)} refused the login of ${user}: ${said}`, {
      hint: reply.code === 483 ? "It wants TLS: check the tls option." : "Check the user name and the password.",
    });
  }
  connection.loggedIn = true;
  if (connection.capabilities.length) await askCapabilities(connection);
  await enterReaderMode(connection);
}

/** It comes last: a server takes no login once it compresses (RFC 8054 §2.2.2). */
export async function compress(connection: Connection): Promise<void> {
  if (connection.compressed || !connection.can("COMPRESS", "DEFLATE")) return;
  const [reply] = await connection.send("COMPRESS DEFLATE");
  if (reply.code === 206) connection.startCompression();
}

export function refusal(endpoint: Endpoint, what: string, { code, text }: Reply): TopiError {
  return new TopiError(code === 400 ? "network" : "protocol", `${label(endpoint)} refused ${what}: ${code} ${text}`);
}

async function askCapabilities(connection: Connection): Promise<void> {
  const [reply] = await connection.send("CAPABILITIES");
  connection.capabilities = reply.code === 101 ? linesOf(reply).map((line) => line.toUpperCase()) : [];
}

async function enterReaderMode(connection: Connection): Promise<void> {
  if (connection.capabilities.length && !connection.can("MODE-READER")) return;
  await connection.send("MODE READER");
  if (connection.capabilities.length) await askCapabilities(connection);
}
