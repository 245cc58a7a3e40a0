import { gzipSync } from "node:zlib";
import { expect, signIn, test } from "./fixtures";
import {
  expectAccessibleInBothThemes,
  expectHome,
  FIREFOX_ON_WINDOWS,
  fillNewPassword,
  openPrivate,
  submitLogin,
} from "./sign-in-steps";

test("a visitor signs in and arrives where they were going", async ({ page, user }) => {
  await page.goto("/account?from=mail");
  await submitLogin(page, { ...user, password: "not the password" });
  await expect(
    page.getByText("The email address, the user name or the password is wrong."),
  ).toBeVisible();
  await expectAccessibleInBothThemes(page);

  await page.getByLabel("Password").fill(user.password);
  await page.keyboard.press("Enter");
  await expect(page).toHaveURL("/account?from=mail");
  await expect(page).toHaveTitle("Account · Portero");
});

test("a return address that is not ours leads home", async ({ page, user }) => {
  await page.goto("/login?next=//localhost:1/elsewhere");
  await submitLogin(page, user);
  await expect(page).toHaveURL("/");
});

test("the sign-in page is light, and takes nothing from another host", async ({
  page,
  portero,
}) => {
  const responses = [];
  page.on("response", (response) => responses.push(response));
  await page.goto("/login", { waitUntil: "networkidle" });

  expect(new Set(responses.map((r) => new URL(r.url()).origin))).toEqual(new Set([portero.url]));
  const scripts = responses.filter((r) => r.request().resourceType() === "script");
  const inline = (await page.locator("script:not([src])").allTextContents()).join("");
  const sources = [...(await Promise.all(scripts.map((r) => r.body()))), inline];
  const total = sources.reduce((sum, source) => sum + gzipSync(source).length, 0);
  expect(total).toBeLessThan(200_000);
});

test("opening the server by another name says which one works", async ({ page, portero }) => {
  await page.goto(`${portero.url.replace("localhost", "127.0.0.1")}/login`);
  await expect(page.getByText("set APP_URL")).toBeVisible();
  await expect(page.getByRole("link", { name: portero.url })).toHaveAttribute(
    "href",
    `${portero.url}/login`,
  );
});

test("theme and language are chosen by keyboard and survive a reload", async ({ page }) => {
  await page.goto("/forgot-password");
  await expect(page.getByText("Ask an administrator to reset your password.")).toBeVisible();
  for (const menu of ["Theme", "Language"]) {
    await page.getByRole("button", { name: menu }).press("Enter");
    await expect(page.getByRole("menuitemradio").first()).toBeFocused();
    await page.keyboard.press("End");
    await page.keyboard.press("Enter");
  }
  await expect(page.getByRole("heading")).toHaveText("¿Has olvidado tu contraseña?");
  expect(await (await page.reload())?.text()).toContain('<html lang="es" data-theme="dark"');
});

test("a takeover moves the session, and the displaced browser says why", async ({
  openPage,
  user,
  userPage,
}) => {
  await openPrivate(userPage, "/account");
  const second = await openPage({ userAgent: FIREFOX_ON_WINDOWS });
  await second.goto("/login");
  await submitLogin(second, user);

  const dialog = second.getByRole("dialog", {
    name: "You are already connected from another device",
  });
  await expect(dialog).toContainText(/Chrome on .*127\.0\.0\.1.*Last activity.*\d:\d\d/);
  await expectAccessibleInBothThemes(second);
  await second.reload();
  await dialog.getByRole("button", { name: "Cancel" }).click();
  await expect(dialog).toBeHidden();
  await expect(userPage).toHaveURL("/account");

  await submitLogin(second, user);
  await dialog.getByRole("button", { name: "Force connection here" }).click();
  await expect(userPage).toHaveURL("/login?next=%2Faccount");
  await expect(
    userPage.getByText(/Your account was signed in from Firefox on Windows at \d+:\d\d/),
  ).toBeVisible();

  await expect(second.getByText("Firefox on Windows (127.0.0.1) took over")).toBeVisible();
  // The cancelled attempt shows too. The one that became the takeover does not show twice.
  await expect(second.getByText("tried to sign in")).toHaveCount(1);
  await expectAccessibleInBothThemes(second);
  await second.getByRole("button", { name: "That was me" }).click();
  await expect(second.getByText("took over")).toBeHidden();
});

test("the takeover speaks Spanish", async ({ openPage, portero, user }) => {
  const first = await openPrivate(await signIn(await openPage({ locale: "es-ES" }), portero, user));
  const second = await openPage({ locale: "es-ES", userAgent: FIREFOX_ON_WINDOWS });
  await second.goto("/login");
  await submitLogin(second, user);
  await second
    .getByRole("dialog", { name: "Ya estás conectado desde otro dispositivo" })
    .getByRole("button", { name: "Forzar conexión aquí" })
    .click();
  await expect(second.getByRole("heading", { level: 1 })).toHaveText(`Hola, ${user.name}`);
  await expect(first.getByText("con tu cuenta desde Firefox en Windows")).toBeVisible();
});

test("under reject, the newcomer is told when to try again", async ({
  page,
  portero,
  user,
  userPage,
}) => {
  await (await portero.adminApi()).admin.policy.update.mutate({ onSessionConflict: "reject" });
  await page.goto("/login");
  await submitLogin(page, user);
  await expect(page.getByText(/already connected .* try again in \d+ minutes/)).toBeVisible();

  await openPrivate(userPage);
  await expect(userPage.getByText("was refused")).toBeVisible();
});

test("the printed link creates the first admin, once", async ({ launch, page }) => {
  const { url, setupUrl } = await launch({ seed: false });
  await page.goto(url);
  await expect(page.getByText("There is no administrator yet.")).toBeVisible();

  await page.goto(setupUrl!);
  await page.getByLabel("Name").fill("Inés Valdemoro");
  await page.getByLabel("Email address").fill("inés@example.org");
  await fillNewPassword(page, "password1234");
  await expect(page.getByText("too easy to guess")).toBeVisible();
  await fillNewPassword(page, "Valdemoro2026!");
  await expect(page.getByText("built on your name")).toBeVisible();
  await fillNewPassword(page);
  await expect(page.getByText("A strong password.")).toBeVisible();
  await page.getByRole("button", { name: "Create the administrator" }).click();
  await expectHome(page, "Inés Valdemoro");
  await expect(page.getByRole("link", { name: "Admin", exact: true })).toBeVisible();

  await page.goto(setupUrl!);
  await expect(page.getByRole("heading")).toHaveText("This link no longer works");
});

test("a password field is masked, can be shown, and takes a paste", async ({ page, context }) => {
  await context.grantPermissions(["clipboard-read", "clipboard-write"]);
  await page.goto("/login");
  const field = page.getByLabel("Password", { exact: true });
  await expect(field).toHaveAttribute("type", "password");
  await expect(field).toHaveAttribute("autocomplete", /^current-password/);
  await page.evaluate(() => navigator.clipboard.writeText("from a manager"));
  await field.press("ControlOrMeta+v");
  await page.getByRole("button", { name: "Show what I typed" }).click();
  await expect(field).toHaveAttribute("type", "text");
  await expect(field).toHaveValue("from a manager");
});
