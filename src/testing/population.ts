import { sealData } from "iron-session";
import type { Connection } from "mysql2/promise";
import { hashPassword } from "@/core/passwords/hashing";
import type { Core } from "@/platform/core";
import { sha256 } from "@/platform/crypto";
import { selectRows } from "@/platform/db/connect";
import { FIREFOX_ON_WINDOWS } from "./test-browser";

// Many users at once, for benchmarks and fault tests. Everything about user number n follows from
// n, so MariaDB makes the rows itself, from its sequence tables. User 1 is an admin.

export const PASSWORD = "copper-lantern-meadow-42";
export const CLIENT_IP = "127.0.0.1";
export const USER_AGENT = FIREFOX_ON_WINDOWS;

export type Person = {
  /** Also the id of this person's session, and of their token. */
  number: number;
  id: string;
  email: string;
  name: string;
  /** A whole Cookie header. */
  cookie: string;
  token: string;
};

const GIVEN_NAMES = `Amara Inés Mikael José María Wei Fatima Olga Liam Noah Sofía Yuki Arjun Chloé
  Diego Elena Farid Greta Hugo Imani Jonas Kavya Lucía Mateo Nadia Omar Paula Quentin Rosa Samuel
  Tomás Uma Valeria Wanjiru Ximena Yusuf Zoe Andrés Beatriz Carmen Dmitri`.split(/\s+/);
const FAMILY_NAMES = `Okafor Ibáñez Lindqvist García Martínez Zhang Haddad Petrova Murphy Smith
  Rodríguez Tanaka Sharma Dubois López Rossi Karimi Berg Silva Mwangi Fischer Nair Fernández Muñoz
  Novak Hassan Costa Moreau Jiménez Cohen Pérez Patel Torres Kamau Vargas Demir Brown Sánchez
  Nguyen Kowalski Ivanov Andersen Romero`.split(/\s+/);
const DOMAINS = ["example.org", "example.com", "example.net", "school.example", "clinic.example"];

const toAscii = (name: string) => name.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

/** SQL for one of `choices`: evenly spread over `n`, and unrelated to a choice with another salt. */
export function chooseSql(n: string, salt: string, choices: string[]): string {
  const list = choices.map((choice) => `'${choice}'`).join();
  return `elt(1 + conv(left(md5(concat(${n}, '${salt}')), 6), 16, 10) % ${choices.length}, ${list})`;
}

export function idSql(n: string): string {
  return [21, 17, 13, 9].reduce((sql, at) => `insert(${sql}, ${at}, 0, '-')`, `md5(${n})`);
}

export function nameSql(n: string): string {
  return `concat(${chooseSql(n, "g", GIVEN_NAMES)}, ' ', ${chooseSql(n, "f", FAMILY_NAMES)})`;
}

export function emailSql(n: string): string {
  const given = chooseSql(n, "g", GIVEN_NAMES.map(toAscii));
  const family = chooseSql(n, "f", FAMILY_NAMES.map(toAscii));
  return `concat(${given}, '.', ${family}, ${n}, '@', ${chooseSql(n, "d", DOMAINS)})`;
}

/** Inserts one row for each `seq` from 1 to `count`. The values are SQL. */
export async function insertSeries(
  sql: Connection,
  table: string,
  count: number,
  values: Record<string, string>,
): Promise<void> {
  const columns = Object.keys(values).map((column) => `\`${column}\``);
  await sql.query(
    `INSERT INTO \`${table}\` (${columns}) SELECT ${Object.values(values)} FROM seq_1_to_${count}`,
  );
}

/** Users, each with a live browser session and a device token. */
export async function populate(core: Core, sql: Connection, count: number) {
  const now = "utc_timestamp(3)";
  const joined = `${now} - interval (${count} - seq) * 60000000 div ${count} second`;
  await insertSeries(sql, "users", count, {
    id: idSql("seq"),
    email: emailSql("seq"),
    name: nameSql("seq"),
    role: "if(seq % 5000 = 1, 'admin', 'user')",
    locale: "elt(1 + seq % 4, 'en', 'es')",
    password_hash: sql.escape(await hashPassword(core, PASSWORD)),
    password_changed_at: joined,
    last_sign_in_at: now,
    created_at: joined,
  });
  await insertSeries(sql, "browser_sessions", count, {
    id: "seq",
    secret_hash: "sha2(concat('session-', seq), 256)",
    user_id: idSql("seq"),
    method: "'password'",
    address: sql.escape(CLIENT_IP),
    user_agent: sql.escape(USER_AGENT),
    created_at: now,
    proved_at: now,
    last_active_at: now,
    last_seen_at: now,
  });
  await insertSeries(sql, "device_tokens", count, {
    id: "seq",
    secret_hash: "sha2(concat('portero_', sha2(seq, 256)), 256)",
    user_id: idSql("seq"),
    device_id: "concat('device-', seq)",
    created_at: now,
    expires_at: `${now} + interval 30 day`,
    last_used_at: now,
    last_address: sql.escape(CLIENT_IP),
  });
}

/** The credentials that `populate` gave to these numbers. */
export async function findPeople(core: Core, sql: Connection, numbers: number[]) {
  const rows = await selectRows<Omit<Person, "cookie" | "token"> & { version: number }>(
    sql,
    `SELECT s.id number, u.id, u.email, u.name, u.session_version version
     FROM browser_sessions s JOIN users u ON u.id = s.user_id WHERE s.id IN (?) ORDER BY s.id`,
    [numbers],
  );
  const options = { password: core.keys.cookiePasswords, ttl: 0 };
  return Promise.all(
    rows.map(async ({ version, ...person }): Promise<Person> => {
      const seal = await sealData({ secret: `session-${person.number}`, version }, options);
      const token = `portero_${sha256(String(person.number))}`;
      return { ...person, cookie: `portero_session=${seal}`, token };
    }),
  );
}
