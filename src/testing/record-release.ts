// `npm run record-release` runs this, once for each release. See releases.test.ts.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { TOTP } from "otpauth";
import { test } from "vitest";
import { verifyAuditChain } from "@/core/audit/verify";
import { writeBackup } from "@/core/backup/write-backup";
import { createUser } from "@/core/users/create";
import { readVersion } from "@/platform/package-root";
import { listPublicSurface } from "./public-surface";
import { createTempDir } from "./temp-dir";
import { TEST_SECRET, useTestApp } from "./test-app";

const app = useTestApp();

test("records this release's data and public names", async () => {
  const admin = await app.signedIn({ email: "ada@example.org", name: "Ada Quill", role: "admin" });
  await admin.api.admin.policy.update.mutate({ maxDeviceTokens: 5 });
  const disabled = await app.addUser({ email: "gone@example.org" });
  await admin.api.admin.users.setActive.mutate({ userId: disabled.id, active: false });
  const guest = { email: "guest@example.org", name: "Guest", role: "user" } as const;
  await createUser(app.core, {}, guest, "invite");

  const { api, cookies, user } = await app.signedIn({
    email: "inés@example.org",
    name: "Inés 日本語 🙂",
  });
  const token = await app.issueToken(user);
  const { secret: totpSecret } = await api.account.totp.begin.mutate();
  const code = new TOTP({ secret: totpSecret }).generate({ timestamp: app.clock.now().getTime() });
  const { recoveryCodes } = await api.account.totp.confirm.mutate({ code });

  const purpose = "Calibración";
  const { id } = await api.session.create.mutate({
    purpose,
    limits: "≤ 80 °C",
    ethics: "Nadie en la sala",
    plantProfile: "tipo_a",
  });
  await api.session.messages.add.mutate({ id, text: "First line\nsecond line" });
  await api.session.markers.add.mutate({ id, label: "Start" });
  await api.session.metrics.setBounds.mutate({ id, name: "heat", lower: null, upper: 80 });
  await api.session.metrics.record.mutate({ id, readings: [{ name: "heat", value: 80.1 }] });

  const audit = await verifyAuditChain(app.core);
  if (!audit.intact) throw new Error("the audit chain is broken");
  const file = join(createTempDir(), "backup.gz");
  await writeBackup(app.databaseUrl, file, app.clock.now());

  const dir = join(import.meta.dirname, "releases", readVersion());
  const facts = {
    recordedAt: app.clock.now(),
    sessionSecret: TEST_SECRET,
    admin: admin.user,
    disabled,
    user: { ...user, cookies: Object.fromEntries(cookies), token, totpSecret, recoveryCodes },
    workSession: { id, purpose },
    auditHead: audit.head,
  };
  mkdirSync(dir, { recursive: true });
  writeFileSync(join(dir, "backup.jsonl"), gunzipSync(readFileSync(file)));
  writeFileSync(join(dir, "facts.json"), `${JSON.stringify(facts, null, 2)}\n`);
  writeFileSync(join(dir, "public-surface.txt"), `${listPublicSurface().join("\n")}\n`);
});
