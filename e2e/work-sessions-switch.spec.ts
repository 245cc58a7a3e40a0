import { expect, test } from "./fixtures";

// The server is shared with other files.
test.afterEach(({ portero }) => portero.sql("DELETE FROM disabled_features"));

test("work sessions can be switched off and on again", async ({
  adminPage: page,
  openPage,
  browserErrors,
}) => {
  browserErrors.allow(/404/);
  await page.goto("/admin/organisation");
  const link = page.getByRole("navigation", { name: "Main" }).locator('[href="/sessions"]');
  const toggle = page.getByRole("switch", { name: "Work sessions" });
  await expect(link).toBeVisible();
  await toggle.click();
  await expect(toggle).not.toBeChecked();
  await expect(link).toBeHidden();
  for (const path of ["/sessions", "/sessions/new", "/demo/1"]) {
    expect((await page.request.get(path)).status(), path).toBe(404);
  }
  expect((await page.request.get("/%73essions")).status()).toBe(404);
  const visitor = await openPage();
  expect((await visitor.goto("/demo"))?.status()).toBe(404);
  await expect(visitor.getByRole("heading", { name: "Page not found" })).toBeVisible();
  await expect(visitor).toHaveURL("/demo");

  await toggle.click();
  await expect(link).toBeVisible();
  expect((await visitor.goto("/demo"))?.status()).toBe(200);
});
