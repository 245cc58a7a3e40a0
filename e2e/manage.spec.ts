import { readFileSync } from "node:fs";
import type { Page } from "playwright/test";
import { extractText, getDocumentProxy } from "unpdf";
import { expect, expectAccessible, mutate, signIn, test } from "./fixtures";

const PHONE = { viewport: { width: 360, height: 740 } };
const TEMPORARY_PASSWORD = /\b\w{4}(?:-\w{4}){3}\b/g;

async function printToText(page: Page): Promise<string[]> {
  const pdf = await page.pdf({ format: "A4" });
  return (await extractText(await getDocumentProxy(new Uint8Array(pdf)))).text;
}

// The server is shared with other files.
test.afterEach(({ portero }) => portero.sql("DELETE FROM organisation"));

test("a teacher on a phone ends a session, clears a lockout and resets a password", async ({
  portero,
  adminPage,
  user: pupil,
  userPage,
  openPage,
  browserErrors,
}) => {
  test.slow();
  browserErrors.allow(/40[13]/);
  const teacher = await portero.createAccount({ name: "Tess Moor" });
  const asAdmin = (path: string, input: object) => mutate(adminPage, portero, path, input);
  const { id: groupId } = await asAdmin("admin.groups.create", { name: "Year <b>9</b>" });
  await asAdmin("admin.groups.addMembers", { groupId, userIds: [pupil.id, teacher.id] });
  await asAdmin("admin.groups.setManagers", { groupId, userIds: [teacher.id] });

  await userPage.goto("/manage");
  await expect(userPage.getByRole("heading", { level: 1 })).toHaveText("Hello, Robin Hale");
  await expect(userPage.getByRole("link", { name: /groups/i })).toHaveCount(0);

  const page = await signIn(await openPage(PHONE), portero, teacher);
  await page.goto("/");
  const link = page.getByRole("navigation").getByRole("link", { name: "Groups" });
  await link.click();
  const row = page.getByRole("button", { name: /Robin Hale/ });
  await expect(page.getByRole("heading", { name: "Year <b>9</b>" })).toBeVisible();
  await expect(row).toContainText("Online");
  await expectAccessible(page);

  const guesser = portero.client().api.auth.login;
  for (let tries = 0; tries < 6; tries++) {
    await guesser.mutate({ email: pupil.email, password: "not the password" }).catch(() => {});
  }
  // The first delay lasts only a moment.
  await portero.sql(
    "UPDATE throttles SET blocked_until = blocked_until + INTERVAL 1 HOUR WHERE scope = ?",
    ["password_from_network"],
  );
  await page.reload();
  await expect(row).toContainText("Locked out");
  await row.click();
  const dialog = page.getByRole("dialog");
  await expect(dialog.getByRole("button", { name: "End session" })).toBeVisible();
  await expectAccessible(page);
  await dialog.getByRole("button", { name: "Clear the lockout" }).click();
  await expect(dialog).toContainText("They can try their password again.");
  await dialog.getByRole("button", { name: "End session" }).click();
  await expect(userPage.getByText("A manager of your group ended your session.")).toBeVisible();

  await dialog.getByRole("button", { name: "Reset password" }).click();
  await expect(dialog).toContainText("signed out everywhere");
  await dialog.getByRole("button", { name: "Reset password" }).click();
  const password = await dialog.getByLabel("Temporary password").innerText();
  await dialog.getByRole("button", { name: "Done" }).click();
  await expect(row).toContainText("Temporary password");
  const step = await guesser.mutate({ email: pupil.email, password });
  expect(step.status).toBe("password_change_required");

  await mutate(page, portero, "account.update", { locale: "es" });
  await page.reload();
  await page.getByRole("button", { name: "Imprimir fichas" }).click();
  await expect(dialog).toContainText("Esto restablece la contraseña de 1 persona.");
  await expect(dialog).toContainText("Tess Moor");
  await dialog.getByRole("button", { name: "Restablecer 1 contraseña" }).click();
  await expect(page.getByRole("article")).toContainText(pupil.email);
  await page.getByRole("button", { name: "Hecho" }).click();
  await dialog.getByRole("button", { name: "Cerrar las fichas" }).click();

  await asAdmin("admin.groups.setManagers", { groupId, userIds: [] });
  await page.reload();
  await expect(page).toHaveURL("/");
  await expect(page.getByRole("navigation")).not.toContainText("Grupos");
});

test("an admin prints a group's slips, whole on each page, and then a selection's", async ({
  portero,
  admin,
  adminPage: page,
  browserErrors,
}) => {
  test.slow();
  const asAdmin = (path: string, input: object) => mutate(page, portero, path, input);
  const { id: groupId } = await asAdmin("admin.groups.create", { name: "1º A" });
  await asAdmin("admin.organisation.update", {
    name: "Colegio <Peña>",
    helpLine: "Ask at the front office",
    logo: readFileSync("public/apple-touch-icon.png", "base64"),
  });
  const userIds = [admin.id];
  for (let number = 10; number < 37; number++) {
    const { user } = await asAdmin("admin.users.create", {
      username: `pupil${number}`,
      name: `Pupil ${number} ${"Fernández de la Vega ".repeat(number % 3)}`,
      locale: number % 2 ? "es" : "en",
    });
    userIds.push(user.id);
  }
  await asAdmin("admin.groups.addMembers", { groupId, userIds });

  await page.emulateMedia({ colorScheme: "dark" });
  await page.goto(`/admin/groups/${groupId}`);
  await page.getByRole("button", { name: "Print slips" }).click();
  const dialog = page.getByRole("dialog");
  await expect(dialog).toContainText("This resets the passwords of 27 people.");
  await expect(dialog).toContainText("You, since a reset would sign you outAda Quill");
  await expectAccessible(page);

  // The second call is lost, and the first call's slips must survive that.
  browserErrors.allow(/ERR_FAILED/);
  let calls = 0;
  await page.route(/slips\.create/, (route) => (++calls === 2 ? route.abort() : route.continue()));
  await dialog.getByRole("button", { name: "Reset 27 passwords" }).click();
  await expect(dialog).toContainText("25 of 27", { timeout: 30_000 });
  await dialog.getByRole("button", { name: "Try again" }).click();
  const slips = page.getByRole("article");
  await expect(slips).toHaveCount(27);
  await expect(slips.nth(1)).toContainText("Nombre de usuariopupil11");
  await expect(slips.first().getByRole("img", { name: portero.url })).toBeVisible();
  await expect(slips.first().locator("img")).toHaveJSProperty("naturalHeight", 180);
  await expectAccessible(page);

  const pages = await printToText(page);
  expect(pages.length).toBeGreaterThan(1);
  for (const text of pages) {
    const parts = [
      /Colegio\s+<Peña>/g,
      /front\s+office/g,
      /pupil\d+/g,
      TEMPORARY_PASSWORD,
      /Valid\s+until|Válida\s+hasta/g,
    ];
    expect(new Set(parts.map((part) => text.match(part)?.length ?? -1)).size, text).toBe(1);
    expect(text).not.toMatch(/Ada Quill|Sign out/);
  }
  const passwords = pages.join("\n").match(TEMPORARY_PASSWORD) ?? [];
  expect(new Set(passwords).size).toBe(27);
  const step = await portero
    .client()
    .api.auth.login.mutate({ email: "pupil10", password: passwords[0] });
  expect(step.status).toBe("password_change_required");

  await page.getByRole("button", { name: "Done" }).click();
  await dialog.getByRole("button", { name: "Close the slips" }).click();
  await expect(slips).toHaveCount(0);
  await page.goto(`/admin/users?group=${groupId}`);
  await page.getByRole("checkbox", { name: /Select.*(Pupil 12|pupil12)/ }).check();
  await page.getByRole("button", { name: "Print slips" }).click();
  await dialog.getByRole("button", { name: "Reset 1 password" }).click();
  await expect(slips).toHaveText([/pupil12/]);
});
