import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { connectOnce } from "@/platform/db/connect";
import { mockMysql8 } from "@/testing/mysql8-handshake";
import { findFreePort, runPortero, startPortero } from "@/testing/portero-process";
import { TEST_SECRET } from "@/testing/test-app";
import { createTlsDatabase, type TlsDatabase } from "@/testing/tls-database";

let database: TlsDatabase;
let mysql: Awaited<ReturnType<typeof mockMysql8>>;

beforeAll(async () => {
  database = await createTlsDatabase();
  // Like the certificate that MySQL generates, this one does not name the host.
  database.issueCertificate("server", "DNS:generated.invalid");
  await database.start("--version=8.0.36");
  await database.query("CREATE DATABASE portero");
  mysql = await mockMysql8(database, "hunter2");
});

afterAll(() => {
  mysql?.close();
  return database.close();
});

const settings = (query = "") => ({
  DATABASE_URL: `mysql://portero:hunter2@127.0.0.1:${mysql.port}/portero?${query}`,
  DATA_DIR: database.file("portero"),
  SESSION_SECRET: TEST_SECRET,
});

const REMEDIES = [
  ["ssl-mode=VERIFY_CA&ssl-ca=FILE", "ca.pem", false],
  ["server-public-key-path=FILE", "public_key.pem", false],
  ["allowPublicKeyRetrieval=true", "", true],
] as const;

test("start and doctor give each remedy for a plain URL, and start does not wait", async () => {
  const PORT = String(await findFreePort());
  const start = await runPortero(["start", "--no-pages"], { ...settings(), PORT });
  const doctor = await runPortero(["doctor"], { ...settings(), PORT });
  expect([start.code, doctor.code, start.stdout]).toEqual([1, 1, ""]);
  for (const [remedy] of REMEDIES) {
    for (const text of [start.stderr, doctor.stdout]) expect(text).toContain(remedy);
  }
  expect(start.stderr).not.toContain("hunter2");
});

test.each(REMEDIES)("with %s Portero serves", async (remedy, file, asksForKey) => {
  mysql.state.keyRequests = 0;
  const env = settings(remedy.replace("FILE", database.file(file)));
  const server = await startPortero(env);
  onTestFinished(async () => void (await server.stop()));
  expect((await fetch(`${server.url}/readyz`)).status).toBe(200);
  expect(mysql.state.keyRequests > 0).toBe(asksForKey);
  await expect(connectOnce(env.DATABASE_URL.replace("hunter2", "wrong"))).rejects.toThrow(
    "Access denied",
  );
});

test("doctor warns about a URL that works only while MySQL remembers the password", async () => {
  mysql.state.isCached = true;
  const { stdout } = await runPortero(["doctor"], {
    ...settings(),
    PORT: String(await findFreePort()),
  });
  expect(stdout).toMatch(/^warning +transport .*restarts.*server-public-key-path/m);
});
