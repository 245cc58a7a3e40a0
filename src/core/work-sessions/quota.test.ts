import { eq } from "drizzle-orm";
import { expect, onTestFinished, test } from "vitest";
import { MINUTE_MS } from "@/platform/clock";
import { workUsage } from "@/platform/db/schema/work-sessions";
import { startTestApp, useTestApp } from "@/testing/test-app";
import { createBrowser, reasonOf, refusalOf, type TestBrowser } from "@/testing/test-browser";
import { fillWorkSession, readingsOf, SETTINGS } from "@/testing/work-sessions";

const app = useTestApp({ env: { WORK_SESSION_QUOTA_MB: "1" } });

function upload({ session }: TestBrowser["api"], id: string, name: string, count = 5000) {
  return session.metrics.record.mutate({ id, readings: readingsOf(name, Array(count).fill(1)) });
}

test("parallel uploads stop at the user's own quota, and deleting makes room at once", async () => {
  const [{ api }, other] = [await app.signedIn(), await app.signedIn()];
  const { id } = await api.session.create.mutate(SETTINGS);
  const uploads = await Promise.allSettled([..."abcd"].map((name) => upload(api, id, name)));
  expect(uploads.filter(({ status }) => status === "fulfilled")).toHaveLength(3);
  expect(await refusalOf(upload(api, id, "e"))).toMatchObject({
    httpStatus: 409,
    reason: "quota_exceeded",
    details: { megabytes: 1 },
  });
  const { series } = await api.session.chart.query({ id });
  expect(series.map(({ count }) => count)).toEqual([5000, 5000, 5000]);
  await fillWorkSession(other.api);

  await api.session.metrics.delete.mutate({ id, name: series[0].name });
  expect((await upload(api, id, "e")).recorded).toBe(5000);
});

test("data from before the quota counts, cannot grow, and can be read, shortened and deleted", async () => {
  const optedOut = await startTestApp({ beside: app, env: { WORK_SESSION_QUOTA_MB: "0" } });
  onTestFinished(optedOut.close);
  const { api, cookies } = await app.signedIn();
  const before = createBrowser(optedOut.url, app.core.config.appUrl, { cookies }).api;
  const { id, messageId } = await fillWorkSession(before);
  for (const name of "abcd") await upload(before, id, name);

  const { session } = api;
  const writes = [
    () => session.create.mutate(SETTINGS),
    () => session.update.mutate({ id, purpose: `${SETTINGS.purpose} again` }),
    () => session.messages.add.mutate({ id, text: "More" }),
    () => session.markers.add.mutate({ id, label: "More" }),
    () => upload(api, id, "a", 1),
  ];
  for (const write of writes) expect(await reasonOf(write())).toBe("quota_exceeded");

  expect((await session.chart.query({ id })).series).toHaveLength(5);
  await session.update.mutate({ id, purpose: "Kiln" });
  await session.toggleMode.mutate({ id });
  await session.alerts.acknowledgeAll.mutate({ id });
  await session.messages.delete.mutate({ id, messageId });
  expect(await reasonOf(session.create.mutate(SETTINGS))).toBe("quota_exceeded");
  await session.delete.mutate({ id });
  await fillWorkSession(api);
});

test("the counter agrees with a measurement, which also corrects it after failed writes", async () => {
  const { api, user } = await app.signedIn();
  const isOwn = eq(workUsage.userId, user.id);
  const readBytes = async () => (await app.core.db.select().from(workUsage).where(isOwn))[0].bytes;
  const { id } = await fillWorkSession(api, "Año 🔥");
  const counted = await readBytes();

  for (const name of "abc") expect(await reasonOf(upload(api, user.id, name))).toBe("not_found");
  app.clock.advance(MINUTE_MS);
  await upload(api, id, "a");
  expect(await readBytes()).toBe(counted + 5000 * 64);
});
