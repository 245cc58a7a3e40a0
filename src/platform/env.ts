import type { LevelWithSilent } from "pino";

export type Config = {
  port: number;
  host: string;
  /** An origin: no path and no trailing slash. */
  appUrl: string;
  /** Absolute. */
  dataDir: string;
  /** One URL for each node of the cluster. Empty means the private database. */
  databaseUrls: string[];
  databasePoolSize: number;
  /** Absent means the one generated into the data directory. */
  sessionSecret: string | undefined;
  previousSessionSecret: string | undefined;
  trustedProxies: string[];
  smtpUrl: string | undefined;
  mailFrom: string;
  logLevel: LevelWithSilent;
  /** Threads that libuv has for hashing and file work. */
  threadPoolSize: number;
  metricsToken: string | undefined;
  oidc:
    | {
        issuer: string;
        clientId: string;
        clientSecret: string;
        name: string;
        allowedDomains: string[];
        createUsers: boolean;
      }
    | undefined;
};

export declare function readConfig(env?: Record<string, string | undefined>): Config;
