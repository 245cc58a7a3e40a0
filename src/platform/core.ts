import type { DestinationStream } from "pino";
import { type Clock, systemClock } from "./clock";
import { createDb, type Db, runTransaction } from "./db/client";
import type { Priority } from "./db/connection-limits";
import { type ConnectionPool, openPool } from "./db/pool";
import { WRITE_FAULT_ADVICE } from "./db/write-fault";
import type { Config } from "./env";
import { type Keyring, openKeyring } from "./keyring";
import { createLogger, type JsonLinesFile, type Logger, openJsonLinesFile } from "./log";
import { loadSessionSecret } from "./session-secret";

/** What every core function takes first. */
export type Core = {
  config: Config;
  clock: Clock;
  db: Db;
  pool: ConnectionPool;
  /** Of `db` and of new transactions. Ordinary, unless set by `forChecks` or `forRevocations`. */
  priority?: Priority;
  keys: Keyring;
  log: Logger;
  duplicateLog: JsonLinesFile;
};

export type OpenCore = Core & { close(): Promise<void> };

/** The database must be migrated already. */
export async function openCore(options: {
  config: Config;
  databaseUrls: string[];
  clock?: Clock;
  logTo?: DestinationStream;
}): Promise<OpenCore> {
  const { config, clock = systemClock } = options;
  const secret = await loadSessionSecret(config);
  const log = createLogger(config.logLevel, options.logTo);
  const pool = openPool(options.databaseUrls, config.databasePoolSize, {
    onFailureChange({ host, failure }) {
      if (failure) log.error({ host, code: failure }, "a database server is unavailable");
      else log.info({ host }, "a database server answers again");
    },
    onWriteFaultChange({ host, writeFault }) {
      if (!writeFault) return log.info({ host }, "a database server can write again");
      const advice = `The database ${WRITE_FAULT_ADVICE[writeFault]}.`;
      log.error({ host, cause: writeFault, advice }, "a database server cannot write");
    },
  });
  try {
    const keys = await runTransaction(pool, (db) =>
      openKeyring(db, secret, config.previousSessionSecret),
    );
    const duplicateLog = openJsonLinesFile(config.dataDir, "duplicate-sessions.log", log);
    const close = async (): Promise<void> => {
      await Promise.all([pool.close(), duplicateLog.close()]);
    };
    return { config, clock, db: createDb(pool), pool, keys, log, duplicateLog, close };
  } catch (error) {
    await pool.close();
    throw error;
  }
}

/** State that one process keeps for one database, such as a batcher or a prepared query. */
export function perNode<State>(create: (core: Core) => State): (core: Core) => State {
  const states = new WeakMap<ConnectionPool, State>();
  return (core) => {
    const state = states.get(core.pool) ?? create(core);
    states.set(core.pool, state);
    return state;
  };
}
