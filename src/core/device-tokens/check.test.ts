import { expect, onTestFinished, test } from "vitest";
import { MINUTE_MS } from "@/platform/clock";
import { startTestApp, useTestApp } from "@/testing/test-app";
import { reasonOf, type TestBrowser } from "@/testing/test-browser";
import { listAccessLog } from "./access-log";
import { listTokens } from "./list";

const app = useTestApp();

async function newDevice(ip?: string) {
  const user = await app.addUser();
  const token = await app.issueToken(user);
  return { user, token, ...app.browser({ token, ip }) };
}

async function statuses(count: number, { fetch }: Pick<TestBrowser, "fetch">) {
  const answers = await Promise.all(Array.from({ length: count }, () => fetch("/auth/verify")));
  return answers.map(({ status }) => status).sort();
}

const times = (count: number, status: number) => Array(count).fill(status);
const logOf = async (filter: object) =>
  (await listAccessLog(app.core, { everyone: true, ...filter, limit: 200 })).items.toReversed();

test("the count is exact under concurrency and across nodes", async () => {
  const other = await startTestApp({ beside: app });
  onTestFinished(other.close);
  const device = await newDevice();
  const both = await Promise.all([statuses(70, device), statuses(70, other.browser(device))]);
  expect(both.flat().sort()).toEqual([...times(100, 200), ...times(40, 429)]);
  expect((await listTokens(app.core, { userId: device.user.id, limit: 1 })).items).toMatchObject([
    { requestCount: 100 },
  ]);
  const log = await logOf({ userId: device.user.id });
  expect(log).toHaveLength(101);
  expect(log.filter(({ outcome }) => outcome !== "allowed")).toMatchObject([
    { outcome: "rate_limited", count: 40 },
  ]);
});

test("the limit holds for any 60 seconds, across the turn of a minute", async () => {
  await app.setPolicy({ tokenRequestsPerMinute: 10 });
  const device = await newDevice();
  await statuses(1, device);
  app.clock.advance(59_000);
  await statuses(9, device);
  app.clock.advance(2000);
  expect(await statuses(3, device)).toEqual([200, 429, 429]);
  expect((await device.fetch("/auth/verify")).headers.get("retry-after")).toBe("58");
  app.clock.advance(58_000);
  expect(await statuses(10, device)).toEqual([...times(9, 200), 429]);
});

test("steady traffic at the limit never gets 429", async () => {
  await app.setPolicy({ tokenRequestsPerMinute: 10 });
  const device = await newDevice();
  for (let request = 0; request < 35; request++) {
    expect(await statuses(1, device)).toEqual([200]);
    app.clock.advance(MINUTE_MS / 10);
  }
});

test("each call in a batch counts, and a token over its limit can still sign out", async () => {
  await app.setPolicy({ tokenRequestsPerMinute: 3 });
  const device = await newDevice();
  const answers = await (
    await device.fetch(`/api/trpc/${Array(4).fill("auth.me")}?batch=1`)
  ).json();
  expect(answers.map(({ error }) => error?.data.reason)).toEqual([
    undefined,
    undefined,
    undefined,
    "rate_limited",
  ]);
  expect((await device.post("/token/revoke")).status).toBe(200);
});

test("every request is in the access log before it is answered", async () => {
  const device = await newDevice("198.51.100.7");
  await device.api.auth.me.query();
  await reasonOf(device.api.admin.users.list.query());
  await device.fetch("/api/trpc/no.such.thing");
  await device.post("/token/revoke");
  await device.fetch("/auth/verify");
  const at = app.clock.now();
  expect(await logOf({ userId: device.user.id })).toMatchObject([
    {
      endpoint: "/api/trpc/auth.me",
      method: "GET",
      outcome: "allowed",
      address: "198.51.100.7",
      at,
      deviceId: "phone",
    },
    { endpoint: "/api/trpc/admin.users.list", outcome: "token_not_allowed" },
    { endpoint: "/api/trpc/no.such.thing", outcome: "token_not_allowed" },
    { endpoint: "/token/revoke", method: "POST", outcome: "allowed" },
    { endpoint: "/auth/verify", outcome: "token_revoked" },
  ]);
});

test("a flood of unknown tokens takes one row for each IP and minute", async () => {
  const ip = "203.0.113.5";
  const flood = () =>
    Promise.all(
      Array.from({ length: 30 }, (_, index) =>
        statuses(1, app.browser({ token: `guess${index}`, ip })),
      ),
    );
  expect((await flood()).flat()).toEqual(times(30, 401));
  app.clock.advance(MINUTE_MS);
  await flood();
  expect(await logOf({ address: ip })).toMatchObject(
    Array(2).fill({ outcome: "token_unknown", count: 30, tokenId: null }),
  );
});

test("a bad token is not rescued by a good cookie", async () => {
  const browser = (await app.signedIn()).copy({ token: "portero_wrong" });
  expect(await reasonOf(browser.api.auth.me.query())).toBe("token_unknown");
  expect(await statuses(1, browser)).toEqual([401]);
});
