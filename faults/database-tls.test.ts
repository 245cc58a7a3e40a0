import { afterAll, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { describeTransport } from "@/cli/doctor/check-database-transport";
import { connectOnce, selectRows } from "@/platform/db/connect";
import { openPool } from "@/platform/db/pool";
import { findFreePort, runPortero, startPortero } from "@/testing/portero-process";
import { TEST_SECRET } from "@/testing/test-app";
import { createTlsDatabase, type TlsDatabase } from "@/testing/tls-database";

const BOTH_NAMES = "DNS:localhost,IP:127.0.0.1";

let database: TlsDatabase;
let ca: string;

beforeAll(async () => {
  database = await createTlsDatabase();
  ca = database.file("ca.pem");
  await database.start("--skip-name-resolve");
  await database.query("GRANT ALL ON *.* TO portero IDENTIFIED BY 'hunter2' REQUIRE SSL");
  await database.query("GRANT ALL ON *.* TO holder IDENTIFIED BY 'hunter2' REQUIRE X509");
  await database.query("CREATE DATABASE portero");
});

afterAll(() => database.close());

const urlOf = (query: string, host = "127.0.0.1") =>
  `mysql://portero:hunter2@${host}:${database.port}/portero?${query}`;

async function tlsVersionOf(url: string) {
  const connection = await connectOnce(url);
  const rows = selectRows<{ Value: string }>(connection, "SHOW STATUS LIKE 'Ssl_version'");
  return (await rows.finally(() => connection.end()))[0]?.Value;
}

async function countOf(status: string) {
  const [row] = await database.query<{ Value: string }>(`SHOW GLOBAL STATUS LIKE '${status}'`);
  return Number(row?.Value);
}

async function presentNames(altNames: string) {
  await database.presentNames(altNames);
  onTestFinished(() => database.presentNames(BOTH_NAMES));
}

test.each([
  "ssl-mode=REQUIRED&ssl-ca=CA",
  "sslaccept=strict&sslcert=CA",
  "ssl=true&sslrootcert=CA",
  'ssl={"ca":"CA"}',
  "ssl_ca=CA",
  "ssl-mode=NO_VERIFY",
])("%s encrypts, to a name and to an IP", async (query) => {
  for (const host of ["localhost", "127.0.0.1"]) {
    expect(await tlsVersionOf(urlOf(query.replace("CA", ca), host))).toMatch(/^TLSv1\.[23]$/);
  }
});

test("an unknown CA is refused, with the remedy", async () => {
  await expect(connectOnce(urlOf("ssl-mode=REQUIRED"))).rejects.toThrow("add ssl-ca=FILE");
});

test.each([
  ["localhost", "DNS:other.example.com"],
  ["127.0.0.1", "DNS:localhost"],
  ["127.0.0.1", "IP:127.0.0.2"],
])("%s with a trusted certificate for %s gets no password", async (host, altNames) => {
  await presentNames(altNames);
  const query = `ssl={"rejectUnauthorized":true}&ssl-ca=${ca}`;
  // A wrong password would be counted, had it been sent.
  const url = urlOf(query, host).replace("hunter2", "wrong");
  const denials = await countOf("Access_denied_errors");
  await expect(connectOnce(url)).rejects.toThrow(/does not match.*ssl-mode=VERIFY_CA/);
  const pool = openPool([url], 2, { onFailureChange() {}, onWriteFaultChange() {} });
  await expect(pool.connect().finally(pool.close)).rejects.toThrow("HANDSHAKE_SSL_ERROR");
  expect(await countOf("Access_denied_errors")).toBe(denials);
  expect(await tlsVersionOf(urlOf(`${query}&ssl-mode=VERIFY_CA`, host))).toMatch(/^TLS/);
});

test("a server without TLS is refused, and ssl-mode=DISABLED opts out", async () => {
  const plain = await createTlsDatabase();
  onTestFinished(plain.close);
  await plain.start("--skip-ssl");
  const url = `mysql://root@127.0.0.1:${plain.port}/?ssl-mode=`;
  for (const mode of ["REQUIRED", "PREFERRED"]) {
    await expect(connectOnce(url + mode)).rejects.toThrow("set ssl-mode=DISABLED");
  }
  expect(await tlsVersionOf(`${url}DISABLED`)).toBe("");
});

test("a client certificate is presented", async () => {
  database.issueCertificate("client", "DNS:client.invalid");
  const url = urlOf(`ssl-ca=${ca}`).replace("portero:", "holder:");
  await expect(connectOnce(url)).rejects.toThrow("Access denied");
  const own = `ssl-cert=${database.file("client.pem")}&ssl-key=${database.file("client.key")}`;
  expect(await tlsVersionOf(`${url}&${own}`)).toMatch(/^TLS/);
});

test("the watchdog's probe uses TLS", async () => {
  const pool = openPool([urlOf(`ssl-mode=REQUIRED&ssl-ca=${ca}`)], 2);
  const connection = await pool.connect();
  onTestFinished(() => {
    connection.destroy();
    return pool.close();
  });
  const [denials, pings] = [
    await countOf("Access_denied_errors"),
    await countOf("Com_admin_commands"),
  ];
  void connection.query({ sql: "SELECT SLEEP(50)" }).catch(() => {});
  await vi.waitUntil(async () => (await countOf("Com_admin_commands")) > pings, 20_000);
  expect(await countOf("Access_denied_errors")).toBe(denials);
});

test("start, doctor, backup and restore work for an account that requires TLS", async () => {
  await expect(connectOnce(urlOf(""))).rejects.toThrow("Access denied");
  const DATABASE_URL = urlOf(`ssl-mode=REQUIRED&ssl-ca=${ca}`);
  const env = { DATABASE_URL, DATA_DIR: database.file("portero"), SESSION_SECRET: TEST_SECRET };
  const server = await startPortero(env);
  onTestFinished(async () => void (await server.stop()));
  expect((await fetch(`${server.url}/readyz`)).status).toBe(200);
  expect((await runPortero(["doctor"], { ...env, PORT: String(server.port) })).stdout).toMatch(
    /^ok +transport .*TLSv1.*name verified/m,
  );
  const backup = database.file("backup.gz");
  expect(await runPortero(["backup", backup], env)).toMatchObject({ code: 0, stderr: "" });
  const copy = { ...env, DATABASE_URL: DATABASE_URL.replace("/portero?", "/copy?") };
  expect(await runPortero(["restore", backup], copy)).toMatchObject({ code: 0, stderr: "" });
});

test("a later node is reached with its own TLS parameters when the first is down", async () => {
  const down = `mysql://portero:hunter2@127.0.0.1:${await findFreePort()}/second`;
  const second = urlOf(`sslaccept=strict&sslcert=${ca}`).replace("/portero?", "/second?");
  const server = await startPortero({
    DATABASE_URL: `${down},${second}`,
    DATA_DIR: database.file("portero"),
    SESSION_SECRET: TEST_SECRET,
  });
  onTestFinished(async () => void (await server.stop()));
  expect((await fetch(`${server.url}/readyz`)).status).toBe(200);
});

test("a mistake in a later node's URL stops start-up", async () => {
  const { code, stderr } = await runPortero(["start", "--no-pages"], {
    DATABASE_URL: `${urlOf(`ssl-ca=${ca}`)},${urlOf("ssl-mod=REQUIRED")}`,
    DATA_DIR: database.file("portero"),
    PORT: String(await findFreePort()),
  });
  expect([code, stderr]).toEqual([1, expect.stringContaining("unknown TLS parameter ssl-mod")]);
});

test.each([
  ["db.example.com", "", "warning"],
  ["db.example.com", "ssl-mode=NO_VERIFY", "warning"],
  ["db.example.com", "ssl-mode=VERIFY_CA", "warning"],
  ["db.example.com", "ssl-mode=VERIFY_CA&ssl-ca=FILE", "ok"],
  ["[::1]", "", "ok"],
])("doctor's verdict on %s with %j is %s", (host, query, status) => {
  const url = urlOf(query.replace("FILE", ca), host);
  expect(describeTransport(url, "TLSv1.3", false).status).toBe(status);
});
