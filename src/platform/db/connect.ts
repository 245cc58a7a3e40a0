import { type Connection, type ConnectionOptions, createConnection } from "mysql2/promise";
import { OperatorError } from "@/platform/operator-error";

const GALERA_ON = "SHOW GLOBAL VARIABLES LIKE 'wsrep_on'";
const GALERA_READY = "SHOW GLOBAL STATUS LIKE 'wsrep_ready'";

/** One connection outside the pool, for migrations, backups and checks. */
export async function connectOnce(url: string, options?: ConnectionOptions): Promise<Connection> {
  try {
    const connection = await createConnection({ uri: url, charset: "utf8mb4", ...options });
    // A lost connection fails the next query; unheard, the event would end the process.
    return connection.on("error", () => undefined);
  } catch (cause) {
    const { message, code } = cause as NodeJS.ErrnoException;
    throw new OperatorError(
      `The database at ${new URL(url).host} cannot be used (${message || code}): check DATABASE_URL.`,
      { cause },
    );
  }
}

export async function selectRows<Row>(
  connection: Connection,
  sql: string,
  values: unknown[] = [],
): Promise<Row[]> {
  const [rows] = await connection.query(sql, values);
  return rows as Row[];
}

/** The server's error number, also from an error that wraps the driver's. */
export function errorNumber(error: unknown): number | undefined {
  if (!(error instanceof Error)) return undefined;
  return (error as NodeJS.ErrnoException).errno ?? errorNumber(error.cause);
}

/** The first of a cluster's nodes that answers. If none does, the first, whose error then shows. */
export async function findReachable(urls: string[]): Promise<string> {
  for (const url of urls.length > 1 ? urls : []) if (await canServe(url)) return url;
  return String(urls[0]);
}

async function canServe(url: string): Promise<boolean> {
  let connection: Connection | undefined;
  try {
    // Without the database's name, because a migration may have yet to create it.
    connection = await connectOnce(Object.assign(new URL(url), { pathname: "/" }).href);
    // A Galera node outside the quorum accepts connections, and refuses only to read tables.
    const [ready] = await selectRows<{ Value: string }>(connection, GALERA_READY);
    const [galera] = await selectRows<{ Value: string }>(connection, GALERA_ON);
    return galera?.Value !== "ON" || ready?.Value === "ON";
  } catch {
    return false;
  } finally {
    await connection?.end().catch(() => undefined);
  }
}

/** Makes reads on a Galera node wait for what other nodes have committed. */
export async function waitForCluster(connection: Connection): Promise<void> {
  const galera = await selectRows(connection, "SHOW VARIABLES LIKE 'wsrep_sync_wait'");
  if (galera.length > 0) await connection.query("SET SESSION wsrep_sync_wait = 1");
}
