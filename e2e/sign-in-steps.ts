import type { Page } from "playwright/test";
import { expect, expectAccessible } from "./fixtures";
import type { Login } from "./portero";

const NEW_PASSWORD = "otter quartz beneath the 9th bridge";
export const FIREFOX_ON_WINDOWS =
  "Mozilla/5.0 (Windows NT 10.0; Win64; x64; rv:140.0) Gecko/20100101 Firefox/140.0";

/** Fills in and sends the sign-in form that is on screen, in either language. */
export async function submitLogin(page: Page, { email, password }: Login) {
  await page.getByLabel(/^(Email address or user name|Correo electrónico o usuario)$/).fill(email);
  await page.getByLabel(/^(Password|Contraseña)$/).fill(password);
  await page.getByRole("button", { name: /^(Sign in|Iniciar sesión)$/ }).click();
}

export async function fillNewPassword(page: Page, password = NEW_PASSWORD) {
  await page.getByLabel("New password").fill(password);
  await page.getByLabel("Repeat the password").fill(password);
}

export async function choosePassword(page: Page, password = NEW_PASSWORD) {
  await fillNewPassword(page, password);
  await page.getByRole("button", { name: "Save and sign in" }).click();
}

export async function expectHome(page: Page, name: string) {
  await expect(page.getByRole("heading", { level: 1 })).toHaveText(`Hello, ${name}`);
}

/** Opens a private page and waits until it shows, which is when it is watching its session. */
export async function openPrivate(page: Page, path = "/") {
  await page.goto(path);
  await expect(page.getByRole("navigation").first()).toBeVisible();
  return page;
}

export async function expectAccessibleInBothThemes(page: Page) {
  for (const colorScheme of ["dark", "light"] as const) {
    await page.emulateMedia({ colorScheme });
    await expectAccessible(page);
  }
}
