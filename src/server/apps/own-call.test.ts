import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { useTestApp } from "@/testing/test-app";
import { FIREFOX_ON_WINDOWS } from "@/testing/test-browser";

const portero = useTestApp();
const ip = "198.51.100.7";

test("the manual's call of /auth/verify keeps a bound session, and the cookie alone ends it", async () => {
  const source = /```js\n(.+?)```/s.exec(readFileSync("docs/integrating.md", "utf8"))![1]!;
  const { findUser } = await import(`data:text/javascript,${encodeURIComponent(source)}`);
  await portero.setPolicy({ ipBinding: "enforce" });
  const [user, browser] = [await portero.addUser(), portero.browser({ ip })];
  await browser.api.auth.login.mutate(user);
  const cookie = [...browser.cookies].map((pair) => pair.join("=")).join("; ");
  const headers = { cookie, "user-agent": FIREFOX_ON_WINDOWS, "x-forwarded-for": "203.0.113.1" };
  const request = { method: "GET", headers, socket: { remoteAddress: ip } };

  expect(await findUser(request, portero.url)).toMatchObject({ id: user.id });
  expect((await fetch(`${portero.url}/auth/verify`, { headers: { cookie } })).status).toBe(401);
  expect(await findUser(request, portero.url)).toBeNull();
});
