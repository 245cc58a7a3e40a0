import { expect, expectAccessible, mutate, test } from "./fixtures";

test("an admin makes a class, gives it an app and a timeout, and a pupil feels each change", async ({
  adminPage: page,
  userPage: pupilPage,
  user: pupil,
  portero,
  browserErrors,
}) => {
  const name = "7º <b>B</b>";
  const teacher = await portero.createAccount({ name: "Tess Marlow" });
  const { app } = await mutate(page, portero, "admin.apps.create", { name: "Quiz", origins: [] });
  const dialog = page.getByRole("dialog");
  const region = (title: string) => page.getByRole("region", { name: title, exact: true });
  async function tick({ email }: { email: string }) {
    await dialog.getByRole("searchbox").fill(email);
    await expect(dialog.getByRole("checkbox")).toHaveCount(1);
    await dialog.getByRole("listitem").filter({ hasText: email }).getByRole("checkbox").check();
  }
  const openApp = async () =>
    (await pupilPage.goto(`/auth/verify?app=${app.id}&redirect=302`))?.status();

  await page.goto("/admin/groups");
  await expectAccessible(page);
  await page.getByRole("button", { name: "New group" }).click();
  await dialog.getByLabel("Name").fill(name);
  await dialog.getByRole("button", { name: "Create" }).click();
  await expect(page.getByRole("heading", { level: 1 })).toHaveText(name);
  const groupUrl = page.url();

  await page.getByRole("button", { name: "Add members" }).click();
  await tick(pupil);
  await expectAccessible(page);
  await dialog.getByRole("button", { name: "Add", exact: true }).click();
  await expect(region("Members")).toContainText(pupil.email);
  await page.getByRole("button", { name: "Choose managers" }).click();
  await tick(teacher);
  await dialog.getByRole("button", { name: "Save" }).click();
  await expect(region("Managers")).toContainText("Tess Marlow");

  await page.getByRole("switch", { name: "Override “Idle timeout”" }).check();
  const timeout = page.getByRole("spinbutton", { name: "Idle timeout" });
  await timeout.fill("0");
  await page.getByRole("button", { name: "Save overrides" }).click();
  await expect(region("Policy overrides").getByRole("alert")).toHaveText(
    "The least allowed is 5 seconds.",
  );
  await timeout.fill("10");
  await page.getByRole("button", { name: "Save overrides" }).click();
  await expect(page.getByText("The overrides are saved")).toBeVisible();
  await expectAccessible(page);

  await page.goto("/admin/apps");
  await page.getByRole("button", { name: "Actions for Quiz" }).click();
  await page.getByRole("menuitem", { name: "Edit" }).click();
  await dialog.getByRole("switch", { name: "Only for certain groups" }).check();
  await expect(dialog.getByRole("button", { name: "Save" })).toBeDisabled();
  await dialog.getByRole("checkbox", { name }).check();
  await dialog.getByRole("button", { name: "Save" }).click();
  await expect(page.getByText(`Only for ${name}`)).toBeVisible();
  expect(await openApp()).toBe(200);

  await page.goto("/admin/users");
  await page.getByLabel("Group", { exact: true }).selectOption({ label: name });
  await expect(page.getByRole("row")).toHaveCount(2);
  await page.getByLabel(`Select ${pupil.email}`).check();
  await page.getByRole("button", { name: "Remove from group" }).click();
  await dialog.getByLabel("Group").selectOption({ label: name });
  await dialog.getByRole("button", { name: "Remove" }).click();
  await expect(page.getByText("1 member removed.")).toBeVisible();
  browserErrors.allow(/403/);
  expect(await openApp()).toBe(403);
  await expect(pupilPage.getByText("open only to certain groups")).toBeVisible();

  await page.goto(`/admin/users/${pupil.id}`);
  const inForce = region("Policy in force").getByRole("row", { name: "Idle timeout" });
  await expect(inForce).toContainText("30 minutesThe server’s policy");
  await page.getByRole("button", { name: "Add to group" }).click();
  await dialog.getByLabel("Group").selectOption({ label: name });
  await dialog.getByRole("button", { name: "Add" }).click();
  await expect(inForce).toContainText(`10 minutes${name}`);
  await expectAccessible(page);
  expect(await openApp()).toBe(200);

  await page.goto(groupUrl);
  await page.getByRole("button", { name: "Delete" }).click();
  await dialog.getByRole("button", { name: "Delete" }).click();
  await page.waitForURL("/admin/groups");
  await page.goto("/admin/apps");
  await page.getByRole("button", { name: "Actions for Quiz" }).click();
  await page.getByRole("menuitem", { name: "Edit" }).click();
  await dialog.getByLabel("Name").fill("Old quiz");
  await dialog.getByRole("button", { name: "Save" }).click();
  await expect(page.getByRole("listitem").filter({ hasText: "Old quiz" })).toContainText(
    "Open to nobody",
  );
  expect(await openApp()).toBe(403);
});
