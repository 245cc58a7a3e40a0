import { expect, signIn, test } from "./fixtures";
import {
  expectAccessibleInBothThemes,
  expectHome,
  FIREFOX_ON_WINDOWS,
  openPrivate,
} from "./sign-in-steps";

const HOSTILE = `<img src=x onerror="alert(1)">{name}</title><b>'`;

test("users end their other sessions and revoke their devices", async ({
  openPage,
  portero,
  user,
  userPage: page,
}) => {
  await (await portero.adminApi()).admin.policy.update.mutate({ maxBrowserSessions: 3 });
  const other = await signIn(await openPage({ userAgent: FIREFOX_ON_WINDOWS }), portero, user);
  await openPrivate(other);
  await signIn(await openPage(), portero, user);
  const { email, password } = user;
  await page.request.post("/token/create", {
    data: { email, password, device_id: "phone-1", device_name: HOSTILE },
  });

  await openPrivate(page, "/account");
  const sessions = page.getByRole("region", { name: "My sessions" }).getByRole("listitem");
  const devices = page.getByRole("region", { name: "My devices" });
  await expect(sessions).toHaveCount(3);
  await expect(devices).toContainText(HOSTILE);
  await expectAccessibleInBothThemes(page);

  await sessions.filter({ hasText: "Firefox on Windows" }).getByRole("button").click();
  await expect(other.getByText("This session was ended from your account page.")).toBeVisible();
  await page.getByRole("button", { name: "End all others" }).click();
  await expect(sessions).toHaveText([/This session/]);

  await devices.getByRole("button", { name: "Revoke" }).click();
  await page
    .getByRole("dialog", { name: `Revoke ${HOSTILE}?` })
    .getByRole("button", { name: "Revoke" })
    .click();
  await expect(devices).toContainText("No device is connected.");
  const history = page.getByRole("region", { name: "My history" });
  await expect(history.getByRole("listitem").first()).toContainText(HOSTILE);
});

test("a hostile name stays text, and the language follows the profile", async ({
  openPage,
  portero,
  user,
}) => {
  const page = await signIn(
    await openPage({ viewport: { width: 360, height: 700 } }),
    portero,
    user,
  );
  const overflow = () => page.evaluate(() => document.documentElement.scrollWidth - innerWidth);
  const name = HOSTILE + "W".repeat(120);
  await openPrivate(page, "/account");
  await page.getByLabel("Name", { exact: true }).fill(name);
  await page.getByRole("button", { name: "Save" }).click();
  await expect(page.getByText("Changes saved.")).toBeVisible();
  await page.getByRole("link", { name: "Home" }).click();
  await expectHome(page, name);
  await expect(page.locator("img")).toHaveCount(0);
  expect(await overflow()).toBe(0);

  await page.getByRole("link", { name: "Account", exact: true }).click();
  await page.getByLabel("Language").selectOption("Español");
  await page.getByRole("button", { name: "Save" }).click();
  await expect(page.getByRole("heading", { level: 1 })).toHaveText("Cuenta");
  await expect(page.locator("html")).toHaveAttribute("lang", "es");
  expect(await overflow()).toBe(0);
});

test("an unknown URL gets a page with a way back", async ({
  browserErrors,
  user,
  userPage: page,
}) => {
  browserErrors.allow(/status of 404/);
  expect((await page.goto("/no-such-page"))?.status()).toBe(404);
  await page.getByRole("link", { name: "Go to the home page" }).click();
  await expectHome(page, user.name);
});
