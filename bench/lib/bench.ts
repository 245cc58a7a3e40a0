import type { Connection } from "mysql2/promise";
import type { OpenCore } from "@/platform/core";
import type { Person } from "@/testing/population";
import type { Env } from "@/testing/portero-process";

/** How many users a database has. A smaller BENCH_USERS, a power of ten, makes a trial quick. */
export const USERS = Number(process.env.BENCH_USERS || 100_000);
export const MANY_USERS = 10 * USERS;

export type BenchOptions = { quick: boolean; keep?: string; profile?: string };

/** What every scenario is given. */
export type Bench = BenchOptions & {
  /** Scratch space. */
  dir: string;
  databaseVersion: string;
  /** Seeded on first use, and shared by the scenarios that ask for the same size and variant. */
  site(users?: number, variant?: string): Promise<Site>;
  /** A database on the run's one MariaDB, created if need be. */
  openDatabase(name: string): Promise<{ url: string; sql: Connection }>;
  afterScenario(action: () => unknown): void;
  endScenario(): Promise<void>;
  close(): Promise<void>;
};

/** A Portero database, with as many sessions, tokens and audit events as it has users. */
export type Site = {
  sql: Connection;
  core: OpenCore;
  /** A node of the production build, until the scenario ends. With --quick it has no pages. */
  start(options?: { pages?: boolean; env?: Env }): Promise<Server>;
  /** Signed-in people whom no scenario has used yet, from all over the table. */
  people(count: number): Promise<Person[]>;
  /** The admin, signed in and with a recent proof. */
  admin(): Promise<Person>;
};

export type Server = { url: string; port: number; pid: number };
