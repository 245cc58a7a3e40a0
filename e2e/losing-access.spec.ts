import type { Page } from "playwright/test";
import { expect, test } from "./fixtures";
import type { Account } from "./portero";
import {
  choosePassword,
  expectAccessibleInBothThemes,
  expectHome,
  openPrivate,
  submitLogin,
} from "./sign-in-steps";

async function confirmAction(adminPage: Page, user: Account, name: string) {
  await adminPage.goto(`/admin/users/${user.id}`);
  await adminPage.getByRole("button", { name, exact: true }).click();
  await adminPage.getByRole("dialog").getByRole("button", { name, exact: true }).click();
}

async function resetPassword(adminPage: Page, user: Account) {
  await confirmAction(adminPage, user, "Reset password");
  return adminPage.getByLabel("Temporary password", { exact: true }).innerText();
}

test("after an admin's reset, the open browser asks for the temporary password and a new one", async ({
  adminPage,
  user,
  userPage: page,
}) => {
  await openPrivate(page);
  const temporaryPassword = await resetPassword(adminPage, user);
  await expect(page).toHaveURL("/change-password");
  await expect(page.getByText("An administrator reset your password.")).toBeVisible();
  await expect(page.getByLabel("Email address")).toHaveValue(user.email);

  await page.getByLabel("Temporary password").fill(user.password);
  await page.getByRole("button", { name: "Continue" }).click();
  await expect(page.getByText("the password is wrong")).toBeVisible();
  await page.getByLabel("Temporary password").fill(temporaryPassword);
  await page.getByRole("button", { name: "Continue" }).click();

  await choosePassword(page, temporaryPassword);
  await expect(page.getByText("must differ from the current one")).toBeVisible();
  await expectAccessibleInBothThemes(page);
  await choosePassword(page);
  await expectHome(page, user.name);
});

test("a disabled user is put out and kept out", async ({ adminPage, user, userPage: page }) => {
  await openPrivate(page);
  await confirmAction(adminPage, user, "Disable");
  await expect(page).toHaveURL("/login");
  await expect(page.getByText("An administrator disabled your account.")).toBeVisible();
  await submitLogin(page, user);
  await expect(page.getByText("This account is disabled.")).toBeVisible();
});

test("an admin who resets their own password sees the temporary one before leaving", async ({
  admin,
  adminPage: page,
}) => {
  const learnsOfEnd = page.waitForResponse(
    async (response) =>
      response.url().includes("auth.status") && (await response.text()).includes("password_reset"),
  );
  const password = await resetPassword(page, admin);
  await learnsOfEnd;
  await page.keyboard.press("Escape");
  await page.keyboard.press("Escape");
  await expect(page.getByText(password)).toBeVisible();

  await page.getByRole("button", { name: "I have saved it" }).click();
  await expect(page).toHaveURL("/login");
  await expect(page.getByText("An administrator reset your password.")).toBeVisible();
  await submitLogin(page, { ...admin, password });
  await choosePassword(page);
  await expectHome(page, admin.name);
});
