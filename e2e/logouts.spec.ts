import { openReceiver } from "@/testing/receiver";
import { expect, expectAccessible, mutate, test } from "./fixtures";

test("an admin sees which apps a session entered, and whether its end reached them", async ({
  adminPage: page,
  userPage: _signedIn,
  user,
  portero,
}) => {
  const receiver = await openReceiver();
  receiver.answerWith(400, JSON.stringify({ error: "<b>unknown</b> issuer" }));
  const redirectUris = [`http://127.0.0.1:${receiver.port}/callback`];
  const oidc = { redirectUris, backchannelLogoutUri: receiver.url };
  const { app } = await mutate(page, portero, "admin.apps.create", { name: "Canvas", oidc });
  await mutate(page, portero, "admin.apps.create", { name: "Odoo", oidc: { redirectUris } });
  await portero.sql(
    "INSERT INTO oidc_authorizations (sid, app_id, session_id, user_id, created_at, redeemed_at) SELECT uuid(), ?, id, user_id, created_at, created_at FROM browser_sessions WHERE user_id = ? AND ended_at IS NULL",
    [app.id, user.id],
  );
  await portero.sql("UPDATE browser_sessions SET logout_check_at = created_at WHERE user_id = ?", [
    user.id,
  ]);

  await page.goto(`/admin/users/${user.id}`);
  const session = page.getByRole("listitem").filter({ hasText: "Apps entered: Canvas" });
  await session.getByRole("button", { name: "End session" }).click();
  await expect
    .poll(() => portero.sql("SELECT id FROM http_deliveries WHERE last_error IS NOT NULL"))
    .toHaveLength(1);

  await page.goto("/admin/apps");
  const rowOf = (name: string) => page.getByRole("listitem").filter({ hasText: name });
  await expect(rowOf("Odoo")).toContainText("Sign-outs do not reach it");
  await page.getByRole("button", { name: "Details of signing out of Canvas" }).click();
  const dialog = page.getByRole("dialog");
  const delivery = dialog.getByRole("row").filter({ hasText: "Ended by an administrator" });
  await expect(delivery).toContainText("HTTP 400: <b>unknown</b> issuer");
  await expect(rowOf("Canvas")).toContainText("Logouts are failing");
  await expectAccessible(page);

  await dialog.getByRole("button", { name: "Try again now" }).click();
  receiver.answerWith(200);
  await expect(delivery).toContainText("Delivered", { timeout: 30_000 });

  const idle = dialog.getByLabel("Idle timeout after entering this app");
  await expect(idle).toHaveValue("14400");
  await idle.selectOption("At least 2 hours");
  await dialog.getByRole("button", { name: "Save" }).click();
  await expect(page.getByText("The app was saved.")).toBeVisible();
  await page.reload();
  await page.getByRole("button", { name: "Details of signing out of Canvas" }).click();
  await expect(idle).toHaveValue("7200");
  await expect(rowOf("Canvas")).not.toContainText("Logouts are failing");
  await receiver.stop();
});
