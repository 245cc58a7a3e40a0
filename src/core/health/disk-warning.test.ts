import { expect, test } from "vitest";
import { checkDiskSpace } from "@/cli/doctor/check-storage";
import { DAY_MS } from "@/platform/clock";
import { useTestApp } from "@/testing/test-app";
import { findDiskWarning, warnOfLowDiskSpace } from "./disk-warning";

const METRICS_TOKEN = "a-token-for-prometheus";
// More than any disk has free.
const app = useTestApp({ mail: true, env: { DISK_WARNING_MB: "1000000000", METRICS_TOKEN } });

const withSettings = (changes: Partial<typeof app.core.config>) => ({
  ...app.core,
  config: { ...app.core.config, ...changes },
});

test("admins are mailed once a week, and again for a new shortage", async () => {
  const [admin, user] = [await app.addUser({ role: "admin" }), await app.addUser()];
  async function mailsAfterLook(core = app.core) {
    await warnOfLowDiskSpace(core);
    return (await app.mailTo(admin.email)).length;
  }
  expect([await mailsAfterLook(), await mailsAfterLook()]).toEqual([1, 1]);
  app.clock.advance(7 * DAY_MS - 1);
  expect(await mailsAfterLook()).toBe(1);
  app.clock.advance(1);
  expect(await mailsAfterLook()).toBe(2);
  expect(await mailsAfterLook(withSettings({ diskWarningMegabytes: 0 }))).toBe(2);
  expect(await mailsAfterLook()).toBe(3);

  expect((await app.mailTo(admin.email))[0]?.text).toMatch(/has [\d,]+ MB left/);
  expect(await app.mailTo(user.email)).toEqual([]);
  expect(app.logLines.map((line) => JSON.parse(line).msg)).toEqual([
    "the database's disk is nearly full",
    "the database's disk has room again",
    "the database's disk is nearly full",
  ]);
});

test("the overview, doctor and the metrics show the free space", async () => {
  const { api } = await app.signedIn({ role: "admin" });
  expect((await api.admin.overview.diskWarning.query())?.freeMegabytes).toBeGreaterThan(0);
  expect(await checkDiskSpace(app.core.config)).toMatchObject([{ status: "warning" }]);
  const metrics = await (await app.browser({ token: METRICS_TOKEN }).fetch("/metrics")).text();
  expect(metrics).toMatch(/^portero_database_disk_bytes\{space="free"\} [1-9]/m);
});

test("there is no warning with room, or about a database elsewhere", async () => {
  const roomy = withSettings({ diskWarningMegabytes: 1 });
  const elsewhere = withSettings({ databaseUrls: [app.databaseUrl] });
  expect([await findDiskWarning(roomy), await findDiskWarning(elsewhere)]).toEqual([null, null]);
  expect(await checkDiskSpace(roomy.config)).toMatchObject([{ status: "ok" }]);
  expect(await checkDiskSpace(elsewhere.config)).toEqual([]);
});
