import { expect, expectAccessible, test } from "./fixtures";

test("an admin connects a directory, sees what it owns, and revokes its key", async ({
  adminPage: page,
  portero,
}) => {
  const dialog = page.getByRole("dialog");
  await page.goto("/admin/keys");
  await page.getByRole("button", { name: "Make a key" }).click();
  await dialog.getByLabel("Name").fill("Entra <b>ID</b>");
  await dialog.getByRole("radio", { name: "SCIM" }).check();
  await expectAccessible(page);
  await dialog.getByRole("button", { name: "Make a key" }).click();
  const baseUrl = await dialog.getByLabel("SCIM base URL").innerText();
  const key = await dialog.getByLabel("API key", { exact: true }).innerText();
  expect(baseUrl).toBe(`${portero.url}/scim/v2`);
  await dialog.getByRole("button", { name: "Done" }).click();
  await expect(page.getByRole("main")).not.toContainText(key);

  const send = (method: string, path: string, data?: object) =>
    page.request.fetch(baseUrl + path, {
      method,
      data,
      headers: { authorization: `Bearer ${key}` },
    });
  const person = { userName: "nuria.vidal@example.org", displayName: "Nuria Vidal" };
  const { id } = await (await send("POST", "/Users", person)).json();
  await send("POST", "/Groups", { displayName: "Payroll", members: [{ value: id }] });

  await page.goto("/admin/groups?search=Payroll");
  await expect(page.getByRole("row", { name: "Payroll" })).toContainText("Directory");
  await page.getByRole("link", { name: "Payroll" }).click();
  await expect(page.getByText("Your directory manages this group’s name")).toBeVisible();
  await page.goto("/admin/users?search=nuria.vidal");
  await expect(page.getByRole("row", { name: "Nuria Vidal" })).toContainText("Directory");
  await send("DELETE", `/Users/${id}`);
  await page.getByRole("link", { name: "Nuria Vidal" }).click();
  await expect(page.getByText("Your directory removed this person")).toBeVisible();
  await expectAccessible(page);

  await page.goto("/admin/keys");
  const row = page.getByRole("listitem").filter({ hasText: "Entra <b>ID</b>" });
  await expect(row).toContainText("Last used");
  await expectAccessible(page);
  await row.getByRole("button", { name: "Revoke" }).click();
  await dialog.getByRole("button", { name: "Revoke" }).click();
  await expect(row).toContainText("Revoked");
  expect((await send("GET", "/Users")).status()).toBe(401);
  await row.getByRole("link", { name: "Activity" }).click();
  await expect(
    page.getByText(`The API key “Entra <b>ID</b>” disabled ${person.userName}.`),
  ).toBeVisible();
});
