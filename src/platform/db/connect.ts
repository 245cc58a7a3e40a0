import { type Connection, type ConnectionOptions, createConnection } from "mysql2/promise";
import { explainConnectFailure } from "./connect-advice";
import { driverOptions } from "./driver-options";

/** One connection outside the pool, for migrations, backups and checks. */
export async function connectOnce(url: string, options?: ConnectionOptions): Promise<Connection> {
  const fromUrl = driverOptions(url);
  try {
    const connection = await createConnection({ ...fromUrl, charset: "utf8mb4", ...options });
    // A lost connection fails the next query. Without a listener, the event would end the process.
    return connection.on("error", () => undefined);
  } catch (cause) {
    throw explainConnectFailure(url, cause);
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

/** Makes reads on a Galera node wait for what other nodes have committed. */
export async function waitForCluster(connection: Connection): Promise<void> {
  const galera = await selectRows(connection, "SHOW VARIABLES LIKE 'wsrep_sync_wait'");
  if (galera.length > 0) await connection.query("SET SESSION wsrep_sync_wait = 1");
}
