import type { Page } from "playwright/test";
import { browseHonestly } from "@/testing/honest-browser";
import { findFreePort, startPortero } from "@/testing/portero-process";
import { startRelay } from "@/testing/relay";
import { expect, expectAccessible, signIn, test } from "./fixtures";
import type { Account, Portero } from "./portero";
import { openPrivate } from "./sign-in-steps";

/** Makes every time in the generations of the user's sessions that much older. */
async function pass(portero: Portero, user: Account, seconds: number) {
  const times = ["newestAt", "overdue.at", "lost[0].at"];
  for (let index = 0; index < 6; index++) times.push(`seen[${index}].at`);
  const changes = times.map(
    (path) =>
      `'$.${path}', CAST(JSON_EXTRACT(generations, '$.${path}') AS SIGNED) - ${seconds * 1000}`,
  );
  await portero.sql(
    `UPDATE browser_sessions SET generations = JSON_REPLACE(generations, ${changes}) WHERE user_id = ?`,
    [user.id],
  );
}

function copiesOf(portero: Portero, user: Account) {
  const query = "SELECT id FROM audit_events WHERE kind = 'session.copied' AND subject_id = ?";
  return portero.sql(query, [user.id]);
}

async function useInTwo(portero: Portero, user: Account, original: Page, copy: Page) {
  await openPrivate(original);
  await copy.context().addCookies(await original.context().cookies());
  await openPrivate(copy);
  await pass(portero, user, 30);
  for (const page of [original, copy]) await openPrivate(page);
}

test("a copied cookie warns the user and alerts the admins", async ({
  portero,
  user,
  userPage,
  adminPage,
  page: copy,
}) => {
  await useInTwo(portero, user, userPage, copy);
  await openPrivate(userPage);
  await expect(userPage.getByText("Your session was used in two browsers")).toBeVisible();
  await expectAccessible(userPage);
  await openPrivate(copy);

  await adminPage.goto("/admin");
  const alert = adminPage.getByText("Session in two browsers").filter({ visible: true });
  await expect(alert.first()).toBeVisible({ timeout: 45_000 });
  await adminPage.goto(`/admin/audit?userId=${user.id}`);
  await expect(
    adminPage.getByText(`A session of ${user.email} was in use in two browsers`),
  ).toBeVisible();
});

test("under `end`, two open tabs that are left alone are signed out and told why", async ({
  portero,
  user,
  userPage,
  page: copy,
}) => {
  await (await portero.adminApi()).admin.policy.update.mutate({ onCopiedSession: "end" });
  await userPage.clock.install();
  await useInTwo(portero, user, userPage, copy);
  await userPage.clock.fastForward(30_000);
  for (const page of [userPage, copy])
    await expect(page.getByText("your session was in use in two browsers")).toBeVisible();
});

test("an honest browser at two nodes is never taken for a copy", async ({
  launch,
  page,
  browserErrors,
}) => {
  test.slow();
  browserErrors.allow(/ERR_INTERNET_DISCONNECTED/);
  const ports = [await findFreePort(), await findFreePort()];
  const relay = await startRelay(ports);
  const url = `http://localhost:${relay.port}`;
  const env = { APP_URL: url, PORT: String(ports[0]), TRUSTED_PROXIES: "127.0.0.1" };
  const portero = await launch({ env });
  const second = await startPortero({ ...portero.env, PORT: String(ports[1]) }, []);
  try {
    const user = await portero.createAccount();
    await signIn(page, { ...portero, url }, user);
    const renewals = await browseHonestly({
      context: page.context(),
      relay,
      urlOf: (number) => `${url}/?number=${number}`,
      expectShown: (tab) =>
        expect(tab.getByRole("navigation").first()).toBeVisible({ timeout: 60_000 }),
      pass: (seconds) => pass(portero, user, seconds),
    });
    expect(renewals).toBeGreaterThan(8);
    expect(await copiesOf(portero, user)).toEqual([]);
  } finally {
    relay.close();
    await second.stop();
  }
});
