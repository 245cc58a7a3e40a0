import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import { expect, onTestFinished, test } from "vitest";
import { verifyAuditChain } from "@/core/audit/verify";
import { createUser } from "@/core/users/create";
import { connectOnce, selectRows } from "@/platform/db/connect";
import { addApiKey } from "@/testing/api-keys";
import { createEmptyDatabase, createTestDatabase } from "@/testing/database";
import { tokenIn } from "@/testing/inbox";
import { addOidcApp, connectOidcClient, oauthOutcome } from "@/testing/oidc-client";
import { createTempDir } from "@/testing/temp-dir";
import { startTestApp, useTestApp } from "@/testing/test-app";
import { createBrowser, reasonOf, refusalOf } from "@/testing/test-browser";
import { readBatches } from "./format";
import { restoreBackup } from "./restore-backup";
import { listPorteroTables, listTables } from "./tables";
import { writeBackup } from "./write-backup";

const app = useTestApp();

async function backUp(url = app.databaseUrl) {
  const file = join(createTempDir(), "backup.gz");
  await writeBackup(url, file, app.clock.now());
  return file;
}

async function createTarget(create = createEmptyDatabase) {
  const { url, drop } = await create();
  const connection = await connectOnce(url);
  onTestFinished(() => connection.end().then(drop));
  return { url, connection, restore: (file: string) => restoreBackup(url, file, app.clock.now()) };
}

async function readTables(file: string) {
  const tables: Record<string, unknown[][]> = {};
  for await (const { table, rows } of readBatches(file))
    tables[table] = [...(tables[table] ?? []), ...rows];
  return tables;
}

test("every row comes back as it was, and all access has ended", async () => {
  const browser = await app.signedIn({ name: `Zoë 🙂 O'Brien \\ "?" 日本語` });
  const token = await app.issueToken(browser.user);
  const totp = await app.enrolTotp(browser);
  const pending = app.browser();
  await pending.api.auth.login.mutate(browser.user);
  const guest = { email: "guest@example.org", name: "Guest", role: "user" } as const;
  const { invitationLink } = await createUser(app.core, {}, guest, "invite");
  // More than one batch, with every kind of line break.
  const source = await connectOnce(app.databaseUrl);
  const body = "\u0000\r\n\u2028ñ".repeat(40_000);
  const mail = [1, 2, 3].map(() => [
    "a@example.org",
    "x",
    body,
    "failed",
    "2026-01-01 00:00:00.123",
    "2026-01-01",
  ]);
  await source.query(
    "INSERT INTO mail_outbox (recipient, template, encrypted_body, status, created_at, next_attempt_at) VALUES ?",
    [mail],
  );
  await source.end();

  const file = await backUp();
  const target = await createTarget();
  await target.restore(file);
  const ended = { browser_sessions: [], device_tokens: [], pending_sign_ins: [], links: [] };
  const [before, after] = [await readTables(file), await readTables(await backUp(target.url))];
  expect({ ...after, ...ended }).toEqual({ ...before, ...ended });
  expect(
    await selectRows(target.connection, "SELECT encrypted_body body FROM mail_outbox"),
  ).toEqual([{ body }, { body }, { body }]);

  const restored = await startTestApp({ beside: { databaseUrl: target.url, clock: app.clock } });
  onTestFinished(restored.close);
  const at = (options: object) => createBrowser(restored.url, app.core.config.appUrl, options);
  expect(await at({ cookies: browser.cookies }).api.auth.me.query()).toBeNull();
  expect((await at({ token }).fetch("/auth/verify")).status).toBe(401);
  expect(
    await reasonOf(
      at({ cookies: pending.cookies }).api.auth.secondFactor.mutate({ code: totp.nextCode() }),
    ),
  ).toBe("pending_sign_in_expired");
  expect(
    await reasonOf(at({}).api.auth.inspectLink.query({ token: tokenIn(invitationLink) })),
  ).toBe("link_invalid");

  const { api } = at({});
  await api.auth.login.mutate(browser.user);
  expect(await api.auth.secondFactor.mutate({ code: totp.nextCode() })).toMatchObject({
    status: "signed_in",
  });
  expect(await api.auth.me.query()).toMatchObject({ name: browser.user.name });
  expect(await verifyAuditChain(restored.core)).toMatchObject({ intact: true });
});

test("apps keep their secret and the signing key, and none of their tokens comes back", async () => {
  const moodle = await addOidcApp(app);
  const browser = await app.signedIn();
  const [code, tokens] = [await moodle.fetchCode(browser), await moodle.signIn(browser)];
  const file = await backUp();
  const text = gunzipSync(readFileSync(file)).toString();
  for (const secret of [tokens.access_token, tokens.refresh_token, moodle.secret, '\\"kty\\"']) {
    expect(text).not.toContain(secret);
  }

  const target = await createTarget();
  await target.restore(file);
  const restored = await startTestApp({ beside: { databaseUrl: target.url, clock: app.clock } });
  onTestFinished(restored.close);
  const client = await connectOidcClient(app.core.config.appUrl, restored.url, moodle);
  expect(await oauthOutcome(code.redeem(client.config))).toBe("invalid_grant");
  expect(await oauthOutcome(client.userinfo(tokens))).toBe("invalid_token");
  expect(await oauthOutcome(client.refresh(tokens))).toBe("invalid_grant");
  const { id_token } = await client.signIn(await restored.signIn(browser.user));
  expect(id_token.split(".")[0]).toBe(tokens.id_token.split(".")[0]);
});

test("a backup holds no API key, and a restore ends them", async () => {
  const { key } = await addApiKey(app, "read");
  const file = await backUp();
  expect(gunzipSync(readFileSync(file)).toString()).not.toContain(key);
  const target = await createTarget();
  await target.restore(file);
  const restored = await startTestApp({ beside: { databaseUrl: target.url, clock: app.clock } });
  onTestFinished(restored.close);
  expect(
    await refusalOf(restored.browser({ token: key }).api.admin.users.list.query()),
  ).toMatchObject({
    reason: "token_revoked",
    details: { revokeReason: "restored" },
  });
});

test("a backup taken during writes is of one instant", async () => {
  let writing = true;
  const writer = (async () => {
    while (writing) await app.addUser();
  })();
  const tables = await readTables(await backUp());
  writing = false;
  await writer;
  // A user and the event of their creation commit together, and are copied far apart.
  const created = tables.audit_events?.filter((row) => row.includes("user.created"));
  expect(tables.users?.length).toBe(created?.length);
});

test("covers every table that the migrations make", async () => {
  const { connection } = await createTarget(createTestDatabase);
  const covered = await listPorteroTables(connection);
  expect((await listTables(connection)).filter((table) => !covered.includes(table))).toEqual([
    "portero_migration_lock",
    "portero_migrations",
  ]);
});

test("fills a database with no users, spares other tables, and refuses one with users", async () => {
  await app.addUser();
  const file = await backUp();
  const { connection, restore } = await createTarget(createTestDatabase);
  await connection.query("CREATE TABLE other_program AS SELECT 7 AS id");
  await restore(file);
  expect(await selectRows(connection, "SELECT id FROM other_program")).toEqual([{ id: 7 }]);
  await expect(restore(file)).rejects.toThrow("not empty");
});

const editText = (edit: (text: string) => string) => (bytes: Buffer) =>
  gzipSync(edit(gunzipSync(bytes).toString()));

test.each([
  ["cut short", (bytes: Buffer) => bytes.subarray(0, -20), /damaged/],
  ["without its end", editText((text) => text.replace(/\{"rowCount.*\n/, "")), /damaged/],
  ["empty", () => Buffer.alloc(0), /not a Portero backup/],
  ["of another kind", () => Buffer.from("-- MariaDB dump\n"), /not a Portero backup/],
  ["from a newer release", editText((text) => text.replace('"tag":"0000', '"tag":"9999')), /newer/],
])("refuses a file that is %s before it touches the database", async (_name, damage, cause) => {
  const file = await backUp();
  writeFileSync(file, damage(readFileSync(file)));
  const { connection, restore } = await createTarget();
  await expect(restore(file)).rejects.toThrow(cause);
  expect(await listTables(connection)).toEqual([]);
});

test("a backup that cannot be put in place leaves no draft behind", async () => {
  const dir = createTempDir();
  mkdirSync(join(dir, "folder"));
  await expect(writeBackup(app.databaseUrl, join(dir, "folder"), app.clock.now())).rejects.toThrow(
    "cannot be written (EISDIR)",
  );
  expect(readdirSync(dir)).toEqual(["folder"]);
});
