import { expect, expectAccessible, mutate, test } from "./fixtures";

test("an admin creates a user, is shown the password once, and edits and deletes them", async ({
  adminPage: page,
  admin,
  portero,
}) => {
  const email = "inés.vega@example.org";
  const name = "Inés <b>Vega</b>";
  await page.goto("/admin/users");
  await page.getByRole("button", { name: "Add user" }).click();
  const dialog = page.getByRole("dialog");
  await expect(dialog.getByRole("radio")).toHaveCount(2);
  await dialog.getByLabel("Name", { exact: true }).fill(name);
  await dialog.getByLabel("Email address").fill(admin.email);
  await dialog.getByRole("button", { name: "Create user" }).click();
  await expect(dialog.getByRole("alert")).toContainText("already");
  await expectAccessible(page);

  await dialog.getByLabel("Email address").fill(email);
  await dialog.getByRole("button", { name: "Create user" }).click();
  const password = await dialog.getByLabel("Temporary password", { exact: true }).innerText();
  await page.keyboard.press("Escape");
  expect(await portero.client().api.auth.login.mutate({ email, password })).toMatchObject({
    status: "password_change_required",
  });
  await dialog.getByRole("link", { name: "Open their page" }).click();
  await expect(page.getByRole("heading", { level: 1 })).toHaveText(name);
  await expect(page.getByText(password)).toHaveCount(0);

  await page.getByLabel("Role").selectOption("admin");
  await page.getByLabel("Session limit").selectOption("own");
  await page.getByLabel("Sessions at once").fill("3");
  await page.getByRole("button", { name: "Save" }).click();
  await expect(page.getByText("Role: User → Administrator")).toBeVisible();
  await expect(page.getByText("Session limit: As the policy says → 3")).toBeVisible();
  await expectAccessible(page);

  await page.getByRole("button", { name: "More actions" }).click();
  await page.getByRole("menuitem", { name: "Delete user" }).click();
  await dialog.getByRole("button", { name: "Delete user" }).click();
  await expect(page).toHaveURL("/admin/users");
  await expect(page.getByRole("table")).not.toContainText(email);
});

test("a search survives a reload, and a selection is disabled together", async ({
  adminPage: page,
  portero,
  user,
}) => {
  for (const name of ["Pupil One", "Pupil Two", "Pupil Three"]) {
    const email = `${name.replace(" ", ".")}@example.org`;
    await mutate(page, portero, "admin.users.create", { name, email, onboarding: "invite" });
  }
  await page.goto("/admin/users");
  const rows = page.locator("tbody").getByRole("row");
  await expect(rows.filter({ hasText: user.email })).toBeVisible();
  await page.getByRole("searchbox").fill("pupil t");
  await expect(rows).toHaveCount(2);
  await page.reload();
  await expect(rows).toHaveCount(2);

  await page.getByLabel("Select all on this page").check();
  await expectAccessible(page);
  await page.getByRole("button", { name: "Disable" }).click();
  await page
    .getByRole("dialog", { name: "Disable 2 users?" })
    .getByText(/^Disable$/)
    .click();
  await expect(rows.filter({ hasText: "Disabled" })).toHaveCount(2);

  await page.getByRole("searchbox").fill("pupil");
  await page.getByLabel("Status").selectOption("active");
  await expect(rows).toHaveText([/Pupil One/]);
});

test("without mail, an invitation is a link to copy, which can be renewed and withdrawn", async ({
  adminPage: page,
  portero,
}) => {
  const invited = { name: "Noa Finch", email: "noa@example.org", onboarding: "invite" };
  const { user, invitationLink } = await mutate(page, portero, "admin.users.create", invited);
  await page.goto(`/admin/users/${user.id}`);
  await page.getByRole("button", { name: "Make a new link" }).click();
  await expect(page.getByRole("dialog")).toContainText("Nothing was mailed");
  const link = await page.getByLabel("Invitation link", { exact: true }).innerText();
  expect(link).not.toBe(invitationLink);
  await page.getByRole("button", { name: "Done" }).click();

  const token = new URL(link).searchParams.get("token")!;
  const inspect = () => portero.client().api.auth.inspectLink.query({ token });
  expect(await inspect()).toMatchObject({ email: invited.email });
  await page.getByRole("button", { name: "Withdraw" }).click();
  await expect(page.getByRole("button", { name: "Enable", exact: true })).toBeVisible();
  await expect(inspect()).rejects.toMatchObject({ data: { reason: "link_invalid" } });

  await page.goto("/admin/mail");
  await expect(page.getByText("This server sends no mail")).toBeVisible();
  await expect(page.getByRole("button", { name: "Send test message" })).toHaveCount(0);
});

test("a user's page ends a session and clears a delay, and everyone can be signed out", async ({
  adminPage: page,
  portero,
  user,
}) => {
  const { api } = portero.client();
  await api.auth.login.mutate(user);
  for (let guess = 0; guess < 5; guess++) {
    await expect(api.auth.login.mutate({ ...user, password: "wrong" })).rejects.toThrow();
  }
  await portero.sql(
    "UPDATE throttles SET blocked_until = blocked_until + INTERVAL 1 HOUR WHERE scope = ?",
    ["password_from_network"],
  );
  await page.goto(`/admin/users/${user.id}`);
  await page.getByRole("button", { name: "End session", exact: true }).click();
  await expect(page.getByText("Not signed in anywhere")).toBeVisible();
  expect(await api.auth.me.query()).toBeNull();

  await page.getByRole("button", { name: "Clear the delay" }).click();
  await expect(page.getByText("They can try again now.")).toBeVisible();
  expect(await api.auth.login.mutate(user)).toEqual({ status: "signed_in" });

  await page.goto("/admin/users");
  await page.getByRole("button", { name: "Everyone" }).click();
  await page.getByRole("menuitem", { name: "End all sessions" }).click();
  await expect(page.getByRole("dialog")).toContainText("This includes you");
  await page.getByRole("dialog").getByRole("button", { name: "End all sessions" }).click();
  await expect(page).toHaveURL(/\/login/);
  expect(await api.auth.me.query()).toBeNull();
});
