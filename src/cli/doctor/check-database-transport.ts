import type { Connection } from "mysql2/promise";
import { selectRows } from "@/platform/db/connect";
import { MYSQL_PASSWORD_ADVICE } from "@/platform/db/connect-advice";
import { driverOptions, hostOf } from "@/platform/db/driver-options";
import { type Finding, ok, warning } from "./finding";

const TOPIC = "transport";
/** Such as "localhost", "127.0.0.1" and "::1". */
const LOOPBACK = /^(localhost|127(\.\d+){3}|::1)$/;

/** Says how the password and the data travel to one database server. */
export async function checkTransport(connection: Connection, url: string): Promise<Finding> {
  const [tls] = await selectRows<{ Value: string }>(connection, "SHOW STATUS LIKE 'Ssl_version'");
  const [server] = await selectRows<{ version: string }>(connection, "SELECT VERSION() version");
  return describeTransport(url, tls?.Value || "TLS", !server?.version.includes("MariaDB"));
}

export function describeTransport(url: string, tlsVersion: string, isMysql: boolean): Finding {
  const parsed = new URL(url);
  const { host, searchParams } = parsed;
  const { ssl, serverPublicKey } = driverOptions(url);
  if (ssl) {
    const seen = `${host} is reached over ${tlsVersion}`;
    if (ssl.verifyIdentity) return ok(TOPIC, `${seen}, with its certificate and name verified.`);
    if (ssl.rejectUnauthorized && ssl.ca) {
      return ok(TOPIC, `${seen}, with any certificate from the given CA.`);
    }
    const accepted = ssl.rejectUnauthorized
      ? "any publicly trusted certificate"
      : "any certificate";
    return warning(
      TOPIC,
      `${seen}, but with ${accepted}, so another server could pose as it: set ssl-mode=REQUIRED in DATABASE_URL, and ssl-ca=FILE for a private CA.`,
    );
  }
  if (searchParams.has("socketPath")) return ok(TOPIC, "The database is reached by a Unix socket.");
  const hasKey =
    serverPublicKey !== undefined ||
    searchParams.has("serverPublicKey") ||
    searchParams.get("allowPublicKeyRetrieval") === "true";
  if (isMysql && !hasKey) {
    return warning(
      TOPIC,
      `If the account uses MySQL's default caching_sha2_password, it connects only until ${host} restarts and forgets the password: ${MYSQL_PASSWORD_ADVICE}.`,
    );
  }
  if (LOOPBACK.test(hostOf(parsed))) return ok(TOPIC, `${host} is on this machine, without TLS.`);
  return warning(
    TOPIC,
    `${host} is reached without TLS, so its network can read and change the data: add ssl-mode=REQUIRED to its URL in DATABASE_URL.`,
  );
}
