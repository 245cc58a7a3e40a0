import { expect, expectAccessible, test } from "./fixtures";
import type { Portero } from "./portero";
import { choosePassword, expectHome, openPrivate } from "./sign-in-steps";

test.use({ porteroOptions: { mail: true } });

async function waitForLink({ inbox }: Portero, email: string) {
  const findLink = () =>
    /http\S+\?token=[\w-]+/.exec(
      inbox
        .to(email)
        .map(({ text }) => text)
        .join(" "),
    )?.[0];
  await expect.poll(findLink).toBeTruthy();
  return findLink()!;
}

test("a forgotten password is reset by mail, which ends the other session", async ({
  page,
  portero,
  user,
  userPage,
}) => {
  await openPrivate(userPage);
  await page.goto("/login");
  await page.getByRole("link", { name: "Forgot your password?" }).click();
  await expect(page).toHaveURL("/forgot-password");
  await page.getByLabel("Email address").fill(user.email);
  await page.getByRole("button", { name: "Send the link" }).click();
  await expect(page.getByText("a link is on its way")).toBeVisible();

  const link = await waitForLink(portero, user.email);
  await page.goto(link);
  await expect(page.getByText(user.email)).toBeVisible();
  await page.reload();
  await page.getByRole("button", { name: "Continue" }).click();
  await choosePassword(page);
  await expectHome(page, user.name);
  await expect(userPage.getByText("Your password was changed.")).toBeVisible();

  await page.goto(link);
  await expect(page.getByRole("heading")).toHaveText("This link no longer works");
});

test("an invited person chooses their own password", async ({ page, portero }) => {
  const invited = { email: "noor@example.org", name: "Noor Haddad" };
  await (await portero.adminApi()).admin.users.create.mutate({ ...invited, onboarding: "invite" });
  await page.goto(await waitForLink(portero, invited.email));
  await expect(page.getByText("Noor Haddad, an account is waiting")).toBeVisible();
  await expectAccessible(page);
  await page.getByRole("button", { name: "Continue" }).click();
  await choosePassword(page);
  await expectHome(page, invited.name);
});

test("a new email needs a fresh proof, which keeps the form, and a confirmation", async ({
  page: inboxPage,
  portero,
  user,
  userPage: page,
}) => {
  const email = `new.${user.email}`;
  await portero.sql(
    "UPDATE browser_sessions SET proved_at = proved_at - INTERVAL 11 MINUTE WHERE user_id = ?",
    [user.id],
  );
  await openPrivate(page, "/account");
  await page.getByRole("button", { name: "Change email address" }).click();
  await page.getByLabel("New email address").fill(email);
  await page.getByRole("button", { name: "Send the link" }).click();

  const proof = page.getByRole("dialog", { name: "Confirm that it is you" });
  await expect(proof.getByLabel("Password")).toBeFocused();
  await page.keyboard.press("Escape");
  await expect(page.getByText("Confirm your identity to do this.")).toBeVisible();
  await expect(page.getByLabel("New email address")).toHaveValue(email);

  await page.getByRole("button", { name: "Send the link" }).click();
  await proof.getByLabel("Password").fill("not the password");
  await page.keyboard.press("Enter");
  await expect(proof).toContainText("That is not your current password.");
  await expectAccessible(page);
  await proof.getByLabel("Password").fill(user.password);
  await page.keyboard.press("Enter");
  await expect(page.getByText(`Unless ${email} already has an account`)).toBeVisible();

  await inboxPage.goto(await waitForLink(portero, email));
  await inboxPage.getByRole("button", { name: "Confirm the email address" }).click();
  await expect(inboxPage.getByText(`Your email address is now ${email}.`)).toBeVisible();
  await openPrivate(page);
  await expect(page.getByText(`You are signed in as ${email}.`)).toBeVisible();
});
