import { expect, signIn, test } from "./fixtures";
import { expectHome } from "./sign-in-steps";

test("two installations on one host name keep their sessions and preferences apart", async ({
  launch,
  portero,
  user,
  userPage: page,
}) => {
  const staging = await launch({ env: { COOKIE_NAMESPACE: "staging" } });
  const html = page.locator("html");
  await page.goto(`${staging.url}/login`);
  await page.getByRole("button", { name: "Theme" }).click();
  await page.getByRole("menuitemradio", { name: "Dark" }).click();
  await page.getByRole("button", { name: "Language" }).click();
  await page.getByRole("menuitemradio", { name: "Español" }).click();
  await expect(html).toHaveAttribute("lang", "es");
  await page.reload();
  await expect(html).toHaveAttribute("data-theme", "dark");
  await signIn(page, staging, staging.seeded.user);

  await page.goto(portero.url);
  await expectHome(page, user.name);
  await expect(html).toHaveAttribute("lang", "en");
  await expect(html).toHaveAttribute("data-theme", "system");
  const names = (await page.context().cookies()).map(({ name }) => name);
  // The sign-in page's passkey autofill sets this one in the background, at no fixed moment.
  expect(names.filter((name) => name !== "portero_staging_browser").sort()).toEqual([
    "portero_device",
    "portero_session",
    "portero_staging_device",
    "portero_staging_locale",
    "portero_staging_session",
    "portero_staging_theme",
  ]);
});
