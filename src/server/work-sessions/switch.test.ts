import { expect, onTestFinished, test } from "vitest";
import { PROCEDURES } from "@/server/trpc/handler";
import { startTestApp, useTestApp } from "@/testing/test-app";
import { reasonOf } from "@/testing/test-browser";
import { fillWorkSession, SETTINGS } from "@/testing/work-sessions";

const app = useTestApp();

test("switched off, every procedure refuses on every node, and no data is lost", async () => {
  const other = await startTestApp({ beside: app });
  onTestFinished(other.close);
  const { features, audit } = (await app.signedIn({ role: "admin" })).api.admin;
  const owner = await other.signedIn();
  const device = other.browser({ token: await other.issueToken(owner.user) });
  const { id } = await fillWorkSession(owner.api);
  const before = await owner.api.session.get.query({ id });
  expect((await features.list.query()).items).toContainEqual({
    name: "workSessions",
    enabled: true,
  });

  await features.update.mutate({ name: "workSessions", enabled: false });
  await features.update.mutate({ name: "workSessions", enabled: false });
  const own = [...PROCEDURES].filter(([path]) => path.startsWith("session."));
  expect(own.length).toBeGreaterThan(15);
  for (const [path, { _def }] of own) {
    const url = `/api/trpc/${path}`;
    const response = await (_def.type === "mutation" ? owner.post(url, { id }) : owner.fetch(url));
    expect([path, response.status, (await response.json()).error.data.reason]).toEqual([
      path,
      404,
      "feature_disabled",
    ]);
  }
  expect(await reasonOf(device.api.session.list.query())).toBe("feature_disabled");
  expect(await reasonOf(other.browser().api.session.listDemo.query())).toBe("feature_disabled");
  expect(await (await owner.fetch("/api/account/export")).text()).toContain(SETTINGS.purpose);

  await features.update.mutate({ name: "workSessions", enabled: true });
  expect(await owner.api.session.get.query({ id })).toEqual(before);
  for (const kind of ["feature.disabled", "feature.enabled"] as const) {
    expect((await audit.list.query({ kind })).items).toMatchObject([
      { details: { feature: "workSessions" } },
    ]);
  }
});

test("a feature that is not optional cannot be switched off", async () => {
  const { features } = (await app.signedIn({ role: "admin" })).api.admin;
  expect(await reasonOf(features.update.mutate({ name: "signIn", enabled: false }))).toBe(
    "not_found",
  );
});
