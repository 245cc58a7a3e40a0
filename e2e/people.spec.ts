import { expect, expectAccessible, test } from "./fixtures";
import { choosePassword, expectHome, openPrivate, submitLogin } from "./sign-in-steps";

const PASSWORD = "eleven herons cross a quiet weir";

test("a pupil without an email address signs in by user name, until their end date", async ({
  adminPage,
  openPage,
}) => {
  await openPrivate(adminPage, "/admin/users");
  await adminPage.getByRole("button", { name: "Add user" }).click();
  const dialog = adminPage.getByRole("dialog");
  await dialog.getByLabel("Name", { exact: true }).fill("Noor Haddad");
  await dialog.getByLabel("Family name").fill("Haddad");
  await dialog.getByRole("button", { name: "Create user" }).click();
  await expect(dialog.getByText("Enter an email address, a user name, or both.")).toBeVisible();
  await dialog.getByLabel("User name").fill("Noor.7B");
  await expect(dialog.getByText("Mail them a temporary password")).toBeHidden();
  await dialog.getByLabel("End date").fill("2099-06-30T17:00");
  await expectAccessible(adminPage);
  await dialog.getByRole("button", { name: "Create user" }).click();
  await expect(dialog.getByText("Give this to noor.7b in private.")).toBeVisible();
  const password = await dialog.getByLabel("Temporary password", { exact: true }).innerText();
  await dialog.getByRole("link", { name: "Open their page" }).click();
  await expect(adminPage.getByLabel("Family name")).toHaveValue("Haddad");

  const pupil = await openPage();
  await pupil.goto("/login");
  await submitLogin(pupil, { email: "NOOR.7b", password });
  await choosePassword(pupil, PASSWORD);
  await expectHome(pupil, "Noor Haddad");
  await openPrivate(pupil, "/account");
  await expect(pupil.getByLabel("User name")).toHaveValue("noor.7b");
  await expect(pupil.getByText("Your access ends on")).toContainText("2099");
  await expect(pupil.getByText("nothing is mailed to you")).toBeVisible();
  await expectAccessible(pupil);

  await adminPage.getByRole("button", { name: "More actions" }).click();
  await adminPage.getByRole("menuitem", { name: "Set an end date" }).click();
  await dialog.getByLabel("End date").fill("2020-06-30T17:00");
  await expect(dialog.getByText("access ends as soon as you save")).toBeVisible();
  await dialog.getByRole("button", { name: "Save" }).click();
  await expect(pupil.getByText("Your account reached its end date")).toBeVisible();
  await submitLogin(pupil, { email: "noor.7b", password: PASSWORD });
  await expect(pupil.getByText("This account has reached its end date.")).toBeVisible();
  await expect(adminPage.getByText("Their access ended on")).toBeVisible();
  await expect(adminPage.getByText("The account of noor.7b reached its end date.")).toBeVisible();

  await openPrivate(adminPage, "/admin/users?search=noor.7&status=expired");
  await expect(adminPage.getByRole("row", { name: /noor.7b/ })).toContainText("Ended");
  await adminPage.getByRole("checkbox", { name: /noor.7b/ }).check();
  await adminPage.getByRole("button", { name: "Set an end date" }).click();
  await dialog.getByRole("button", { name: "Remove the end date" }).click();
  await expect(adminPage.getByRole("row", { name: /noor.7b/ })).toBeHidden();
  await adminPage.getByRole("combobox", { name: "Status" }).selectOption("Active");
  await expect(adminPage.getByRole("row", { name: /noor.7b/ })).toContainText("Active");
  await submitLogin(pupil, { email: "noor.7b", password: PASSWORD });
  await expect(pupil.getByLabel("User name", { exact: true })).toHaveValue("noor.7b");
});
