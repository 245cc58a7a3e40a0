import { type Connection, type ConnectionOptions, createConnection } from "mysql2/promise";
import { OperatorError } from "@/platform/operator-error";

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
  for (const url of urls.length > 1 ? urls : []) {
    const connection = await connectOnce(url).catch(() => undefined);
    // A Galera node outside the quorum accepts connections and refuses to read tables.
    const answer = await connection?.query("SHOW TABLES").catch(() => undefined);
    await connection?.end().catch(() => undefined);
    if (answer) return url;
  }
  return String(urls[0]);
}

/** Makes reads on a Galera node wait for what other nodes have committed. */
export async function waitForCluster(connection: Connection): Promise<void> {
  const galera = await selectRows(connection, "SHOW VARIABLES LIKE 'wsrep_sync_wait'");
  if (galera.length > 0) await connection.query("SET SESSION wsrep_sync_wait = 1");
}
