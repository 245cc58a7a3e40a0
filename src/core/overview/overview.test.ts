import { expect, test } from "vitest";
import { addMs, DAY_MS, HOUR_MS, MINUTE_MS } from "@/platform/clock";
import { useTestApp } from "@/testing/test-app";
import { reasonOf } from "@/testing/test-browser";

const app = useTestApp();

test("online are the live sessions that were seen in the last five minutes", async () => {
  await app.setPolicy({ maxBrowserSessions: 2 });
  const away = await app.signedIn();
  app.clock.advance(6 * MINUTE_MS);
  await (await app.signedIn()).api.auth.logout.mutate();
  const { user: twice } = await app.signedIn();
  await app.signIn(twice, { ip: "192.0.2.4" });
  const { user: admin, api } = await app.signedIn({ role: "admin" });
  const { countOnline, listOnline } = api.admin.overview;

  expect(await countOnline.query()).toEqual({ users: 2, sessions: 3 });
  const first = await listOnline.query({ limit: 2 });
  expect(first.items).toMatchObject([
    { email: admin.email },
    { email: twice.email, address: "192.0.2.4", browser: "Firefox" },
  ]);
  expect(await listOnline.query({ cursor: first.nextCursor })).toMatchObject({
    items: [{ email: twice.email }],
    nextCursor: null,
  });

  await away.api.auth.me.query();
  expect(await countOnline.query()).toEqual({ users: 3, sessions: 4 });
});

test("activity is counted between the viewer's edges, and the current period stays fresh", async () => {
  await app.setPolicy({ onSessionConflict: "replace" });
  app.clock.advance(DAY_MS);
  const start = app.clock.now();
  const { user } = await app.signedIn();
  await app.signIn(user);
  await app.issueToken(user);
  // A day of 23 hours, as when the clocks go forward.
  app.clock.advance(23 * HOUR_MS);
  const fail = () => reasonOf(app.browser().api.auth.login.mutate({ ...user, password: "wrong" }));
  await fail();
  app.clock.advance(HOUR_MS);
  const { activity } = (await app.signedIn({ role: "admin" })).api.admin.overview;
  const edges = [0, 23, 47].map((hours) => addMs(start, hours * HOUR_MS).toISOString());

  const past = { from: edges[0], to: edges[1], signIns: 3, failures: 0, takeovers: 1 };
  const current = { from: edges[1], to: edges[2], signIns: 1, failures: 1, takeovers: 0 };
  expect(await activity.query({ edges })).toEqual([past, current]);
  await fail();
  expect(await activity.query({ edges })).toEqual([past, { ...current, failures: 2 }]);
  expect(await reasonOf(activity.query({ edges: edges.toReversed() }))).toBe("invalid_input");
});
