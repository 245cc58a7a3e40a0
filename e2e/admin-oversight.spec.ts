import { readFile } from "node:fs/promises";
import { expect, expectAccessible, mutate, signIn, test } from "./fixtures";

async function issueToken(portero, { email, password }) {
  const request = { email, password, device_id: "d1", device_name: "Kitchen tablet" };
  const { data } = await (await portero.client().post("/token/create", request)).json();
  return async () => (await portero.client({ token: data.token }).fetch("/auth/verify")).status;
}

test("the policy is edited in friendly units, and a wrong value says why", async ({
  adminPage: page,
  portero,
}) => {
  await page.goto("/admin/policy");
  const idle = page.getByLabel("Idle timeout", { exact: true });
  await expect(idle).toHaveValue("30");
  await idle.fill("1.5");
  await page.getByLabel("Unit of “Idle timeout”").selectOption("hour");
  await page.getByLabel("Sessions per person: No limit").check();
  await page.getByRole("radio", { name: "Refuse" }).check();
  await page.getByLabel("Shortest password").fill("3");
  await page.getByRole("button", { name: "Save policy" }).click();
  await expect(page.getByText("The least allowed is 8.")).toBeVisible();
  await expect(page.getByLabel("Shortest password")).toBeFocused();
  await expectAccessible(page);

  await page.getByLabel("Shortest password").fill("14");
  await page.getByRole("button", { name: "Save policy" }).click();
  await expect(idle).toHaveValue("90");
  expect(await (await portero.adminApi()).admin.policy.get.query()).toMatchObject({
    idleTimeoutSeconds: 5400,
    maxBrowserSessions: null,
    onSessionConflict: "reject",
    minPasswordLength: 14,
  });
});

test("the audit trail is filtered in local time, and exports what it shows", async ({
  openPage,
  portero,
  admin,
  user,
}) => {
  const page = await signIn(await openPage({ timezoneId: "Asia/Kolkata" }), portero, admin);
  await mutate(page, portero, "admin.users.resetPassword", { userId: user.id });
  await page.goto("/admin/audit");
  await page.getByLabel("User", { exact: true }).fill(user.email.toUpperCase());
  await page.getByLabel("Kind").selectOption("Password reset");
  await page.getByLabel("From").fill("2020-01-01T05:30");
  await page.getByRole("button", { name: "Apply" }).click();
  const events = page.getByRole("main").getByRole("listitem");
  await expect(events).toContainText([`${admin.email} reset the password of ${user.email}.`]);
  await expect(events).toHaveCount(1);
  expect(new URL(page.url()).searchParams.get("from")).toBe("2020-01-01T00:00:00.000Z");
  await expect(page.getByLabel("From")).toHaveValue("2020-01-01T05:30");
  await expectAccessible(page);

  const downloading = page.waitForEvent("download");
  await page.getByRole("link", { name: "Export CSV" }).click();
  const lines = (await readFile(await (await downloading).path(), "utf8")).trim().split("\r\n");
  expect(lines.slice(1)).toEqual([expect.stringContaining(`password.reset,${admin.email}`)]);

  await page.getByLabel("IP address").fill("192.0.2.1");
  await page.getByRole("button", { name: "Apply" }).click();
  await expect(page.getByText("Nothing matches these filters.")).toBeVisible();
  await page.getByRole("button", { name: "Clear filters" }).click();
  await expect(events.first()).toContainText("exported the audit trail");
  await expect(page.getByLabel("IP address")).toHaveValue("");
});

test("an admin revokes a token, and finds its refused requests in the access log", async ({
  adminPage: page,
  portero,
  user,
}) => {
  const use = await issueToken(portero, user);
  expect(await use()).toBe(200);
  await page.goto(`/admin/devices?email=${user.email}&ended=too`);
  await page.getByRole("button", { name: "Revoke" }).click();
  await page.getByRole("dialog").getByRole("button", { name: "Revoke" }).click();
  await expect(page.getByText("Revoked by an admin")).toBeVisible();
  await expectAccessible(page);
  expect(await use()).toBe(401);

  await page.getByRole("link", { name: "Access log of Kitchen tablet" }).click();
  const rows = page.locator("tbody").getByRole("row");
  await expect(rows).toHaveText([/Revoked token/, /GET \/auth\/verify.*Allowed/]);
  await page.getByLabel("Outcome").selectOption("allowed");
  await page.getByRole("button", { name: "Apply" }).click();
  await expect(rows).toHaveText([/Allowed/]);
  await expectAccessible(page);
});

test("the overview shows who is online and an alert, and one click ends the access", async ({
  adminPage: page,
  portero,
  admin,
  user,
}) => {
  const use = await issueToken(portero, user);
  await mutate(page, portero, "admin.policy.update", { tokenRequestsPerMinute: 1 });
  expect([await use(), await use()]).toEqual([200, 429]);
  const raised = "SELECT id FROM alerts WHERE user_id = ? AND kind = 'token_over_limit'";
  await expect.poll(() => portero.sql(raised, [user.id]), { timeout: 60_000 }).toHaveLength(1);

  await page.goto("/admin");
  await expect(page.getByRole("region", { name: "Online now" })).toContainText(admin.email);
  await expect(page.getByRole("img", { name: /^Sign-ins: [1-9]/ })).toBeVisible();
  await page.getByRole("radio", { name: "7 days" }).check();
  await page.getByText("Show the figures").click();
  await expect(page.getByRole("table", { name: "Activity" }).getByRole("row")).toHaveCount(8);

  await page.getByLabel("Kind of alert").selectOption("Token over its limit");
  const alert = page.getByRole("listitem").filter({ hasText: user.email });
  await expect(alert).toHaveCount(1);
  await expect(alert).toContainText("“Kitchen tablet” had 1 request refused");
  await alert.getByText("Evidence").click();
  await expect(alert.getByText("127.0.0.1")).toBeVisible();
  await expectAccessible(page);
  await alert.getByRole("button", { name: "End access" }).click();
  await expect(alert).toHaveCount(0);
  expect(await use()).toBe(401);
  await page.getByRole("radio", { name: "Closed" }).check();
  await expect(alert).toContainText(`Access ended by ${admin.email}`);
});

test("with mail, a password is mailed unseen, and failures show with their cause", async ({
  launch,
  page,
  browserErrors,
}) => {
  browserErrors.allow(/502/);
  const portero = await launch({ mail: true });
  await signIn(page, portero, portero.seeded.admin);
  await page.goto(`${portero.url}/admin/users`);
  await page.getByRole("button", { name: "Add user" }).click();
  const dialog = page.getByRole("dialog");
  await dialog.getByLabel("Name", { exact: true }).fill("No Body");
  await dialog.getByLabel("Email address").fill("nobody@example.org");
  await dialog.getByLabel("Mail them a temporary password").check();
  await dialog.getByRole("button", { name: "Create user" }).click();
  await expect(dialog).toContainText("A message to nobody@example.org is in the outbox");
  await expect(dialog.getByRole("button", { name: "Copy" })).toHaveCount(0);

  await page.goto(`${portero.url}/admin/mail`);
  await page.getByRole("button", { name: "Send test message" }).click();
  await expect(page.getByText("The mail server accepted")).toBeVisible();
  expect(portero.inbox.to(portero.seeded.admin.email).map(({ subject }) => subject)).toContain(
    "Test message from Portero",
  );
  await page.getByLabel("Send to").fill("nobody@example.org");
  await page.getByRole("button", { name: "Send test message" }).click();
  await expect(page.getByRole("main").getByRole("alert")).toContainText("No such mailbox");
  await expect(page.getByRole("row", { name: /nobody@/ })).toContainText(/Given up.*No such mail/);
  await expectAccessible(page);
});

test("a sending limit pauses mail with its cause, until the limit is lifted", async ({
  launch,
  page,
}) => {
  const portero = await launch({ mail: true });
  portero.inbox.replies.DATA = () => "550 5.4.5 Daily user sending limit exceeded";
  await signIn(page, portero, portero.seeded.admin);
  await portero.client().api.auth.forgotPassword.mutate({ email: portero.seeded.user.email });
  await expect
    .poll(() => portero.sql("SELECT id FROM delivery_destinations WHERE pause IS NOT NULL"))
    .toHaveLength(1);
  await page.goto(`${portero.url}/admin/users`);
  const notice = page.getByRole("status").filter({ hasText: "Mail is paused" });
  await notice.getByRole("link", { name: "See why" }).click();
  await expect(notice).toContainText(/reached a sending limit.*550 5\.4\.5.*1 message is waiting/);
  await expectAccessible(page);

  // Accepted only after the click, so that a try of Portero's own cannot take the button away.
  const clicked = notice.getByRole("button", { name: "Retry now" }).click();
  portero.inbox.replies.DATA = () => clicked.then(() => undefined);
  await clicked;
  await expect(notice).toBeHidden();
  expect(portero.inbox.to(portero.seeded.user.email)).toHaveLength(1);
});

test("the overview shows a delayed network, and clearing it lets a new user in", async ({
  adminPage: page,
  portero,
  user,
}) => {
  const { api } = portero.client();
  // The fixture has signed this user in, which makes the network their usual one.
  await portero.sql("DELETE FROM known_devices WHERE user_id = ?", [user.id]);
  await expect(api.auth.login.mutate({ ...user, password: "wrong" })).rejects.toThrow();
  await portero.sql(
    "UPDATE throttles SET failures = 360, blocked_until = last_failure_at + INTERVAL 15 MINUTE WHERE scope = 'network'",
  );
  await expect(api.auth.login.mutate(user)).rejects.toThrow("Too many attempts");

  await page.goto("/admin");
  await expect(page.getByText("360 failed sign-ins")).toBeVisible();
  await page.getByRole("button", { name: "Clear the delay" }).click();
  await expect(page.getByRole("heading", { name: "Delayed networks" })).toBeHidden();
  expect(await api.auth.login.mutate(user)).toEqual({ status: "signed_in" });
  await page.goto("/admin/audit");
  await expect(page.getByText("cleared the delay of the network 127.0.0.1")).toBeVisible();
});
