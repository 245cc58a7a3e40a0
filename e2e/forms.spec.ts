import type { Locator } from "playwright/test";
import { expect, expectAccessible, mutate, test } from "./fixtures";

async function expectRefused(field: Locator, sentence: string | RegExp) {
  await expect(field).toHaveAttribute("aria-invalid", "true");
  await expect(field).toHaveAccessibleDescription(sentence);
}

test("a form shows each refusal beside its field, in Spanish", async ({
  adminPage: page,
  admin,
  portero,
}) => {
  await mutate(page, portero, "account.update", { locale: "es" });
  await page.goto("/admin/users");
  await page.getByRole("button", { name: "Añadir usuario" }).click();
  const dialog = page.getByRole("dialog");
  const name = dialog.getByLabel("Nombre", { exact: true });
  const email = dialog.getByLabel("Correo electrónico", { exact: true });
  const submit = dialog.locator("[type=submit]");

  await test.step("what the browser finds", async () => {
    await submit.click();
    await expectRefused(name, "Rellena este campo.");
    await expect(name).toBeFocused();
  });

  await test.step("what the schema finds", async () => {
    await name.fill("Inés\tRoca");
    await email.fill("ines");
    await expect(dialog.getByRole("alert")).toHaveCount(0);
    await submit.click();
    await expectRefused(name, /^Quita los tabuladores/);
    await expectRefused(email, /^Escribe un correo electrónico/);
    await expect(name).toBeFocused();
    await expect(dialog.getByRole("alert")).toHaveCount(2);
    await expectAccessible(page);
  });

  await test.step("editing clears only that field", async () => {
    await name.fill("Inés Roca");
    await expect(name).not.toHaveAttribute("aria-invalid");
    await expect(name).toBeFocused();
    await expect(dialog.getByRole("alert")).toHaveText([/^Escribe un correo/]);
  });

  await test.step("a refusal that is about one field, also when repeated", async () => {
    await email.fill(admin.email);
    for (const _attempt of [1, 2]) {
      await submit.click();
      await expect(email).toBeFocused();
      await expectRefused(email, "Ya hay otra cuenta con ese correo.");
      await expect(dialog.getByRole("alert")).toHaveCount(1);
    }
  });

  await email.fill(`ines.${admin.email}`);
  await submit.click();
  await expect(dialog.getByRole("heading")).toContainText("Inés Roca");
});

test("password refusals go to the right password", async ({ userPage: page, user, portero }) => {
  await mutate(page, portero, "account.update", { locale: "es" });
  await page.goto("/account");
  const current = page.locator("[name=currentPassword]");
  const fresh = page.locator("[name=newPassword]");
  const repeated = page.locator("[name=repeatedPassword]");
  async function change(from: string, to: string, again = to) {
    await current.fill(from);
    await fresh.fill(to);
    await repeated.fill(again);
    await repeated.press("Enter");
  }

  await change("no es esta", "nutria cuarzo bajo el puente", "nutria");
  await expect(repeated).toHaveAttribute("aria-invalid", "true");
  await fresh.fill("nutria");
  await expect(repeated).not.toHaveAttribute("aria-invalid");

  await change("no es esta", "nutria cuarzo bajo el puente");
  await expectRefused(current, "Esa no es tu contraseña actual.");
  await expect(current).toBeFocused();

  await change(user.password, "corta");
  await expectRefused(fresh, "La contraseña debe tener al menos 12 caracteres.");
  await expect(fresh).toBeFocused();
  await expect(current).not.toHaveAttribute("aria-invalid");
});

test("a problem with no field is a banner, in Spanish", async ({ adminPage: page, portero }) => {
  await mutate(page, portero, "account.update", { locale: "es" });
  await page.goto("/admin/users");
  await page.getByRole("button", { name: "Añadir usuario" }).click();
  const dialog = page.getByRole("dialog");
  // As a tab from another version would send it.
  await page.route("**/admin.users.create*", (route) => {
    const postData = route.request().postData()?.replace("temporary_password", "by_pigeon");
    return route.continue({ postData });
  });
  await dialog.getByLabel("Nombre", { exact: true }).fill(" ");
  await dialog.getByLabel("Correo electrónico", { exact: true }).fill("ines@example.org");
  await dialog.locator("[type=submit]").click();
  await expect(dialog.getByRole("alert")).toHaveText([
    "Rellena este campo.",
    "Hay datos que no son válidos. onboarding: Elige una de las opciones.",
  ]);
});
