import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { sql } from "drizzle-orm";
import { TOTP } from "otpauth";
import { describe, expect, onTestFinished, test } from "vitest";
import { removeEventsBefore } from "@/core/audit/chain";
import { verifyAuditChain } from "@/core/audit/verify";
import { restoreBackup } from "@/core/backup/restore-backup";
import { MINUTE_MS } from "@/platform/clock";
import { randomSecret, sha256 } from "@/platform/crypto";
import { auditEvents } from "@/platform/db/schema/audit";
import { readWholeBackup } from "./backup-text";
import { createEmptyDatabase } from "./database";
import { createFakeClock } from "./fake-clock";
import { listPublicSurface } from "./public-surface";
import { createTempDir } from "./temp-dir";
import { startTestApp } from "./test-app";
import { reasonOf } from "./test-browser";

// A published release's files are never recorded again: when a test here fails, mend the change.
const releasesDir = join(import.meta.dirname, "releases");

describe.each(readdirSync(releasesDir))("release %s", (version) => {
  const read = (name: string) => readFileSync(join(releasesDir, version, name), "utf8");

  test("none of its public names has disappeared", () => {
    const current = new Set(listPublicSurface());
    const recorded = read("public-surface.txt").trim().split(/\r?\n/);
    expect(recorded).toContain("procedure auth.login mutation password");
    expect(recorded.filter((name) => !current.has(name))).toEqual([]);
  });

  const { user, admin, disabled, workSession, ...facts } = JSON.parse(read("facts.json"));

  async function startOnItsData(env: Record<string, string>, backup = read("backup.jsonl")) {
    const file = join(createTempDir(), "backup.gz");
    writeFileSync(file, gzipSync(backup));
    const clock = createFakeClock(new Date(facts.recordedAt));
    clock.advance(MINUTE_MS);
    const database = await createEmptyDatabase();
    onTestFinished(database.drop);
    await restoreBackup(database.url, file, clock.now());
    const app = await startTestApp({ env, beside: { databaseUrl: database.url, clock } });
    onTestFinished(app.close);
    return app;
  }

  test("it keeps its look and its features, and gets no checklist", async () => {
    const app = await startOnItsData({ SESSION_SECRET: facts.sessionSecret });
    const { organisation, features, overview } = (await app.signIn(admin)).api.admin;
    expect(Object.values(await organisation.get.query())).toEqual([null, null, null, null]);
    expect((await features.list.query()).items.filter(({ enabled }) => !enabled)).toEqual([]);
    expect(await overview.checklist.query()).toBeNull();
  });

  test("its audit chain goes on after a new secret and a clean-up, and takes no copy", async () => {
    const secrets = {
      SESSION_SECRET: randomSecret(),
      SESSION_SECRET_PREVIOUS: facts.sessionSecret,
    };
    const app = await startOnItsData(secrets);
    const { core } = app;
    const [first] = await core.db.select().from(auditEvents).limit(1);
    await app.signIn(admin);
    expect(await verifyAuditChain(core, facts.auditHead)).toMatchObject({ intact: true });

    await core.db.insert(auditEvents).values({ ...first, id: -1, sequence: null, chainHash: null });
    const copied = { intact: false, problem: "copied", eventId: -1 };
    expect(await verifyAuditChain(core)).toEqual(copied);
    expect(await removeEventsBefore(core, app.clock.now())).toBe(facts.auditHead.sequence);
    expect(await verifyAuditChain(core)).toEqual(copied);
    await core.db.execute(sql`DELETE FROM audit_events WHERE id = -1`);
    expect(await verifyAuditChain(core)).toMatchObject({ intact: true });
  });

  test("what its throttles held readable is gone, and a second factor's delay stays", async () => {
    const lines = read("backup.jsonl")
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line));
    const userId = lines[lines.findIndex(({ table }) => table === "totp_factors") + 1][0];
    const subjects = {
      password: "hunter2",
      password_from_network: "hunter2",
      mail_request: "hunter2",
      second_factor: userId,
    };
    const rows = Object.entries(subjects).map(([scope, subject]) => [
      ...[subject, scope, sha256(`${scope}  ${subject}`), 5],
      ...["2030-03-04 10:00:00.000", "2031-01-01 00:00:00.000"],
    ]);
    lines.splice(lines.findIndex(({ table }) => table === "throttles") + 1, 0, ...rows);
    lines.at(-1).rowCount += rows.length;
    const backup = `${lines.map((line) => JSON.stringify(line)).join("\n")}\n`;
    const app = await startOnItsData({ SESSION_SECRET: facts.sessionSecret }, backup);

    expect((await readWholeBackup(app.databaseUrl)).includes("hunter2")).toBe(false);
    const { auth } = app.browser().api;
    await auth.login.mutate({ email: user.email, password: user.password });
    expect(await reasonOf(auth.secondFactor.mutate({ code: "123456" }))).toBe("too_many_attempts");
  });

  test("its data migrates, and every kind of proof still works", async () => {
    const app = await startOnItsData({ SESSION_SECRET: facts.sessionSecret });
    const { clock } = app;
    expect(await verifyAuditChain(app.core, facts.auditHead)).toMatchObject({ intact: true });
    const { api: adminApi } = await app.signIn(admin);
    expect(await adminApi.admin.policy.get.query()).toMatchObject({ maxDeviceTokens: 5 });
    expect(await reasonOf(app.signIn(disabled))).toBe("account_disabled");

    const totpCode = new TOTP({ secret: user.totpSecret }).generate({
      timestamp: clock.now().getTime(),
    });
    for (const code of [totpCode, user.recoveryCodes[0]]) {
      const { api } = app.browser();
      await api.auth.login.mutate({ email: user.email, password: user.password });
      expect(await api.auth.secondFactor.mutate({ code })).toMatchObject({ status: "signed_in" });
      await api.auth.logout.mutate();
    }

    // An upgrade in place, unlike a restore, keeps sessions and tokens.
    await app.core.db.execute(
      sql`UPDATE browser_sessions SET ended_at = NULL, end_reason = NULL WHERE end_reason = 'restored'`,
    );
    await app.core.db.execute(
      sql`UPDATE device_tokens SET revoked_at = NULL, revoke_reason = NULL WHERE revoke_reason = 'restored'`,
    );
    const browser = app.browser({ cookies: new Map(Object.entries(user.cookies)) });
    expect(await browser.api.auth.me.query()).toMatchObject({ email: user.email, name: user.name });
    for (const cookieRenewed of [false, true, false]) {
      expect(await browser.api.auth.status.query()).toMatchObject({ ended: null, cookieRenewed });
      app.clock.advance(20_000);
    }
    const { api } = app.browser({ token: user.token });
    const { id } = workSession;
    expect(await api.session.get.query({ id })).toMatchObject(workSession);
    expect((await api.session.metrics.readings.query({ id, name: "heat" })).items).toMatchObject([
      { value: 80.1 },
    ]);
  });
});
