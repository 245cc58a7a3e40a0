import { setTimeout as sleep } from "node:timers/promises";
import type { Connection, RowDataPacket } from "mysql2/promise";
import { type Clock, SECOND_MS, systemClock } from "@/platform/clock";
import { OperatorError } from "@/platform/operator-error";
import { connectOnce } from "./connect";
import { explainConnectFailure } from "./connect-advice";

type Wait = { seconds: number; report?: (line: string) => void; clock?: Clock };

const GALERA_ON = "SHOW GLOBAL VARIABLES LIKE 'wsrep_on'";
const GALERA_READY = "SHOW GLOBAL STATUS LIKE 'wsrep_ready'";
const QUERY_TIMEOUT_MS = 10 * SECOND_MS;
const RETRY_AFTER_MS = 500;

/** Failures that pass by themselves while a server, its name or the network comes up. */
const NOT_UP_CODES = new Set([
  "EADDRNOTAVAIL",
  "EAI_AGAIN",
  "ECONNREFUSED",
  "ECONNRESET",
  "EHOSTDOWN",
  "EHOSTUNREACH",
  "ENETDOWN",
  "ENETUNREACH",
  "ENOENT",
  "ENOTFOUND",
  "EPIPE",
  "ETIMEDOUT",
  "ER_CON_COUNT_ERROR",
  "ER_SERVER_SHUTDOWN",
  "ER_UNKNOWN_COM_ERROR",
  "GALERA_NOT_READY",
  "PROTOCOL_CONNECTION_LOST",
  "PROTOCOL_SEQUENCE_TIMEOUT",
]);

/** The first of a cluster's nodes that answers. If none does, the first, whose error then shows. */
export async function findReachable(urls: string[]): Promise<string> {
  for (const url of urls.length > 1 ? urls : []) if (!(await findFailure(url))) return url;
  return String(urls[0]);
}

/**
 * Like `findReachable`, but tries for `seconds` while a node is not up yet, and then throws.
 * A refusal, such as of the password or the certificate, is not waited for.
 */
export async function waitUntilReachable(urls: string[], wait: Wait): Promise<string> {
  const { seconds, report, clock = systemClock } = wait;
  const deadlineMs = clock.now().getTime() + seconds * SECOND_MS;
  for (let attempt = 1; ; attempt++) {
    const failures: Error[] = [];
    const notUp: string[] = [];
    for (const url of urls) {
      const failure = await findFailure(url);
      if (!failure) return url;
      failures.push(failure);
      const { code = "" } = (failure.cause ?? {}) as NodeJS.ErrnoException;
      if (NOT_UP_CODES.has(code)) notUp.push(`${new URL(url).host} (${code})`);
    }
    if (notUp.length === 0) return String(urls[0]);
    if (clock.now().getTime() >= deadlineMs) {
      throw new OperatorError(failures.map(({ message }) => message).join(" "));
    }
    if (attempt === 1)
      report?.(`Waiting up to ${seconds} s for the database at ${notUp.join(", ")}`);
    await sleep(RETRY_AFTER_MS);
  }
}

/** Why the server cannot serve now, if it cannot. */
async function findFailure(url: string): Promise<Error | undefined> {
  let connection: Connection | undefined;
  try {
    // Without the database's name, because a migration may have yet to create it.
    connection = await connectOnce(Object.assign(new URL(url), { pathname: "/" }).href);
    // A Galera node outside the quorum accepts connections, and refuses only to read tables.
    const isOutside =
      (await isOn(connection, GALERA_ON)) && !(await isOn(connection, GALERA_READY));
    await connection.end();
    const cause = { code: "GALERA_NOT_READY", message: "it has not joined its cluster" };
    return isOutside ? explainConnectFailure(url, cause) : undefined;
  } catch (error) {
    connection?.destroy();
    return error instanceof OperatorError ? error : explainConnectFailure(url, error);
  }
}

async function isOn(connection: Connection, sql: string): Promise<boolean> {
  const [rows] = await connection.query<RowDataPacket[]>({ sql, timeout: QUERY_TIMEOUT_MS });
  return rows[0]?.Value === "ON";
}
