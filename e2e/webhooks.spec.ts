import { openReceiver } from "@/testing/receiver";
import { messageIdOf, verifyWebhook } from "@/testing/webhooks";
import { expect, expectAccessible, mutate, test } from "./fixtures";

test("an admin adds a webhook, tests it, and sees a failed delivery through", async ({
  adminPage: page,
  user,
  portero,
}) => {
  const receiver = await openReceiver();
  const dialog = page.getByRole("dialog");
  const press = (name: string) => dialog.getByRole("button", { name, exact: true }).click();
  async function choose(action: string) {
    await page.getByRole("button", { name: `Actions for ${receiver.url}` }).click();
    await page.getByRole("menuitem", { name: action }).click();
  }

  await page.goto("/admin/webhooks");
  await page.getByRole("button", { name: "Add a webhook" }).click();
  await dialog.getByLabel("URL").fill(receiver.url);
  await press("Add");
  await expect(dialog.getByRole("alert")).toHaveText("Choose at least one event.");
  await dialog.getByRole("searchbox").fill("user.disabled");
  await dialog.getByRole("checkbox").check();
  await expectAccessible(page);
  await press("Add");
  const secret = await dialog.getByLabel("Signing secret").innerText();
  await press("Done");

  await page.getByRole("button", { name: "Deliveries" }).click();
  await press("Send a test");
  const deliveries = dialog.getByRole("listitem");
  await expect(deliveries).toContainText(["Delivered"]);
  expect(verifyWebhook(secret, receiver.calls[0]!).type).toBe("webhook.test");

  receiver.answerWith(401, JSON.stringify({ error: "<b>wrong</b> secret" }));
  await mutate(page, portero, "admin.users.setActive", { userId: user.id, active: false });
  await expect(dialog.getByText("1 event has not arrived")).toBeVisible();
  await expect(deliveries.first()).toContainText("HTTP 401: <b>wrong</b> secret");
  await deliveries.first().getByText("Request").click();
  await expect(deliveries.first().getByText(user.email)).toBeVisible();
  await expectAccessible(page);
  await press("Try all now");
  receiver.answerWith(200);
  await expect(deliveries.first()).toContainText("Delivered", { timeout: 30_000 });
  expect(new Set(receiver.calls.map(messageIdOf)).size).toBe(2);
  await press("Close");

  // Alerts come last, because any sign-in on this server can raise one.
  await choose("Edit");
  await dialog.getByRole("searchbox").fill("alert:");
  await press("Choose all shown");
  await press("Save");
  await expect(page.getByRole("listitem").filter({ hasText: receiver.url })).toContainText("Alert");
  await choose("Edit");
  await dialog.getByRole("searchbox").fill("alert:");
  await press("Clear all shown");
  await press("Save");
  await expect(page.getByRole("listitem").filter({ hasText: receiver.url })).not.toContainText(
    "Alert",
  );
  await choose("Make a new secret");
  await press("Make a new secret");
  await expect(dialog.getByLabel("Signing secret")).not.toHaveText(secret);
  await press("Done");
  await choose("Delete");
  await press("Delete");
  await expect(page.getByText("No webhooks yet")).toBeVisible();
  await receiver.stop();
});
