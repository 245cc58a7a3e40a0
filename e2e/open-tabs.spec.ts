import type { Page } from "playwright/test";
import { expect, expectAccessible, signIn, test } from "./fixtures";
import { expectHome, fillNewPassword, openPrivate } from "./sign-in-steps";

const isStream = (request) => request.url().includes("auth.watch");

function waitForStream(page: Page) {
  return page.context().waitForEvent("response", (response) => isStream(response) && response.ok());
}

/** Stops the page's scripts, with no warning to it. Returns the function that lets them go on. */
async function suspend(page: Page) {
  const session = await page.context().newCDPSession(page);
  await session.send("Debugger.enable");
  const paused = new Promise((resolve) => session.once("Debugger.paused", resolve));
  await Promise.all([paused, session.send("Debugger.pause")]);
  return () => session.send("Debugger.resume");
}

for (const [name, hasLocks] of [
  ["with Web Locks", true],
  ["on plain http, without Web Locks", false],
] as const) {
  // A browser has six connections to a host, so the seventh tab would hang if each kept a stream.
  test(`ten tabs share a stream, hand it on and all leave, ${name}`, async ({
    page,
    portero,
    user,
    userPage,
  }) => {
    const context = userPage.context();
    if (!hasLocks) await context.addInitScript("delete Navigator.prototype.locks");
    let streaming: Page | undefined;
    context.on("request", (request) => {
      if (isStream(request)) streaming = request.frame().page();
    });
    await openPrivate(userPage);
    for (let tabs = 1; tabs < 10; tabs++) await openPrivate(await context.newPage());

    await Promise.all([waitForStream(userPage), streaming!.close()]);
    await signIn(page, portero, user);
    for (const tab of context.pages()) {
      await expect(tab).toHaveURL("/login");
      await expect(tab.getByText("Your account was signed in from")).toBeVisible();
    }
  });

  test(`a visible tab hears of a revocation while the stream's tab is suspended, ${name}`, async ({
    portero,
    user,
    userPage: suspended,
  }) => {
    const context = suspended.context();
    if (!hasLocks) await context.addInitScript("delete Navigator.prototype.locks");
    const visible = await context.newPage();
    // It must hear without a stream of its own, which would cost a connection.
    await visible.route("**/auth.watch*", () => {});
    for (const tab of hasLocks ? [suspended, visible] : [visible, suspended]) {
      await Promise.all([tab === suspended && waitForStream(tab), openPrivate(tab)]);
    }
    const adminApi = await portero.adminApi();
    const wake = await suspend(suspended);

    await adminApi.admin.users.endAllSessions.mutate({ of: { userIds: [user.id] } });
    await expect(visible.getByText("An administrator ended your session.")).toBeVisible();
    await wake();
    await expect(suspended).toHaveURL("/login");
  });

  test(`seven frozen tabs hold no connection, and leave when they wake, ${name}`, async ({
    portero,
    user,
    userPage,
  }) => {
    const context = userPage.context();
    if (!hasLocks) await context.addInitScript("delete Navigator.prototype.locks");
    const frozen = [];
    for (let count = 0; count < 7; count++) {
      const tab = await context.newPage();
      await Promise.all([waitForStream(tab), openPrivate(tab)]);
      // Playwright keeps pages visible, and Chromium freezes only hidden ones. This is what it does.
      await tab.evaluate(() => document.dispatchEvent(new Event("freeze")));
      frozen.push({ tab, wake: await suspend(tab) });
    }
    await Promise.all([waitForStream(userPage), openPrivate(userPage)]);
    const adminApi = await portero.adminApi();
    await adminApi.admin.users.endAllSessions.mutate({ of: { userIds: [user.id] } });
    await expect(userPage).toHaveURL("/login");

    const [{ tab, wake }] = frozen;
    await wake();
    await expect(tab).toHaveURL("/login");
  });
}

test("changing the password keeps this browser's tabs, even when the answer is slow", async ({
  portero,
  user,
  userPage: page,
}) => {
  const tab = await openPrivate(await page.context().newPage(), "/account");
  await tab.getByLabel("Name", { exact: true }).fill("Half-typed");
  await openPrivate(page, "/account");

  // The new cookie is held back until well after the other tab has learnt that the old one is dead.
  await page.route("**/account.changePassword*", async (route) => {
    const asked = tab.waitForResponse(async (response) => {
      return response.url().includes("auth.status") && (await response.text()).includes("unknown");
    });
    const request = route.request();
    const answer = await fetch(request.url(), {
      method: "POST",
      headers: { ...(await request.allHeaders()), origin: portero.url },
      body: request.postData(),
    });
    await asked;
    await tab.waitForTimeout(800);
    await route.fulfill({ headers: Object.fromEntries(answer.headers), body: await answer.text() });
  });
  await page.getByLabel("Current password").fill(user.password);
  await fillNewPassword(page);
  await page.getByRole("button", { name: "Change password" }).click();
  await expect(page.getByText("Your password has been changed.")).toBeVisible();
  await expect(page.getByLabel("Current password")).toBeEmpty();

  await tab.getByRole("button", { name: "Save" }).click();
  await expect(tab.getByRole("banner")).toContainText("Half-typed");

  await (await portero.adminApi()).admin.users.endAllSessions.mutate({
    of: { userIds: [user.id] },
  });
  await expect(page.getByText("An administrator ended your session.")).toBeVisible();
});

test("losing the network, or a refused stream, signs nobody out", async ({
  browserErrors,
  page: rival,
  portero,
  user,
  userPage: page,
}) => {
  browserErrors.allow(/ERR_INTERNET_DISCONNECTED|status of 503/);
  const refusals = [429, 503];
  await page.route("**/auth.watch*", (route) => {
    const status = refusals.shift();
    return status ? route.fulfill({ status }) : route.continue();
  });
  await Promise.all([waitForStream(page), openPrivate(page, "/account")]);

  await page.context().setOffline(true);
  await page.getByLabel("Name", { exact: true }).fill("Kept Offline");
  await page.getByRole("button", { name: "Save" }).click();
  await expect(page.getByText("The server cannot be reached.").first()).toBeVisible();
  await Promise.all([waitForStream(page), page.context().setOffline(false)]);
  await page.getByRole("button", { name: "Save" }).click();
  await expect(page.getByRole("banner")).toContainText("Kept Offline");

  await signIn(rival, portero, user);
  await expect(page).toHaveURL("/login?next=%2Faccount");
});

test("a tab never shows one person's page to the next who signs in", async ({
  admin,
  portero,
  userPage: page,
}) => {
  await openPrivate(page, "/account");
  await signIn(page, portero, admin);
  await expectHome(page, admin.name);
});

test("after logout, every tab leaves and Back shows nothing", async ({ user, userPage: page }) => {
  const tab = await openPrivate(await page.context().newPage());
  await openPrivate(page);
  await page.getByRole("link", { name: "Account", exact: true }).click();
  await expect(page).toHaveURL("/account");
  await page.getByRole("button", { name: "Sign out" }).click();
  await expect(page).toHaveURL("/login");
  await expect(tab).toHaveURL("/login");

  await page.goBack();
  await expect(page).toHaveURL("/login");
  await expect(page.getByText("You have signed out.")).toBeVisible();
  expect(await page.content()).not.toContain(user.email);
});

test("typing is activity, a dialog offers to stay, and idleness ends the session", async ({
  portero,
  user,
  userPage: page,
}) => {
  const idleFor = (seconds: number) =>
    portero.sql(
      "UPDATE browser_sessions SET last_active_at = UTC_TIMESTAMP(3) - INTERVAL ? SECOND WHERE user_id = ?",
      [seconds, user.id],
    );
  const returnToTab = () => page.evaluate(() => dispatchEvent(new Event("visibilitychange")));
  await openPrivate(page, "/account");
  await Promise.all([
    page.waitForResponse(/auth.keepAlive/),
    page.getByLabel("Name", { exact: true }).press("x"),
  ]);

  await idleFor(1745);
  await returnToTab();
  const dialog = page.getByRole("dialog", { name: "Are you still there?" });
  await expect(dialog).toContainText(/signed out in \d+ seconds/);
  await expectAccessible(page);
  await expect(dialog.getByRole("button", { name: "Stay signed in" })).toBeFocused();
  await page.keyboard.press("Enter");
  await expect(dialog).toBeHidden();

  // The page refetches all its data here, which must not count as activity.
  await idleFor(1798);
  await returnToTab();
  await expect(page).toHaveURL("/login?next=%2Faccount");
  await expect(page.getByText("after a while without activity")).toBeVisible();
});

test("the absolute timeout is announced, and then ends the session", async ({
  portero,
  user,
  userPage: page,
}) => {
  const age = (minutes: number) =>
    portero.sql(
      "UPDATE browser_sessions SET created_at = created_at - INTERVAL ? MINUTE WHERE user_id = ?",
      [minutes, user.id],
    );
  await age(12 * 60 - 4);
  await openPrivate(page);
  await expect(page.getByText("Save your work before then.")).toBeVisible();
  await age(4);
  await expect(page).toHaveURL("/login");
  await expect(page.getByText("Your session reached its time limit.")).toBeVisible();
});
