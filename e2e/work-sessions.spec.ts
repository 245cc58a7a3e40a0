import { readFile } from "node:fs/promises";
import { readingsOf, SETTINGS } from "@/testing/work-sessions";
import { expect, expectAccessible, mutate, test } from "./fixtures";

test("a user keeps a work session, from the form to the report", async ({ userPage: page }) => {
  const button = (name) => page.getByRole("button", { name, exact: true });
  const dialog = page.getByRole("dialog");
  const alerts = page.getByRole("region", { name: "Alerts" });
  async function fillDialog(opener, fields) {
    await button(opener).click();
    for (const [label, value] of Object.entries(fields))
      await dialog.getByLabel(label, { exact: true }).fill(value);
    await button("Save").click();
    await expect(dialog).toBeHidden();
  }

  await page.goto("/sessions");
  await page.getByRole("link", { name: "New work session" }).click();
  await page.getByRole("textbox", { name: "Purpose" }).fill("Fire the <b>kiln</b>");
  await page.getByLabel("Coupled").check();
  await expectAccessible(page);
  await button("Create work session").click();
  await expect(page.getByRole("heading", { name: "Fire the <b>kiln</b>" })).toBeVisible();

  await page.getByRole("textbox", { name: "Message" }).fill("Έλεγχος <img src=x>");
  await button("Add message").click();
  await expect(page.getByRole("listitem").getByText("Έλεγχος <img src=x>")).toBeVisible();

  await fillDialog("Add reading", { Metric: "heat", Value: "850" });
  await fillDialog("Bounds of heat", { "Upper bound": "900" });
  await fillDialog("Add marker", { Label: "Door shut" });
  await fillDialog("Add reading", { Metric: "heat", Value: "950.5" });
  await expect(page.getByRole("img", { name: "Chart of heat, with 1 alert" })).toBeVisible();
  await expect(alerts).toContainText("950.5, above 900");
  await expectAccessible(page);
  await button("Acknowledge").click();
  await expect(alerts).toContainText("Acknowledged");

  await page.getByRole("switch", { name: "Controlled" }).click();
  await expect(page.getByText("Readings are only recorded.")).toBeVisible();

  const [download] = await Promise.all([
    page.waitForEvent("download"),
    button("Export PDF").click(),
  ]);
  expect(await readFile(await download.path(), "latin1")).toMatch(/^%PDF-.*%%EOF\n$/s);

  await page.getByRole("link", { name: "Edit" }).click();
  await page.getByRole("textbox", { name: "Purpose" }).fill("Cool the kiln");
  await button("Save").click();
  await expect(page.getByRole("heading", { name: "Cool the kiln" })).toBeVisible();

  await button("Actions").click();
  await expect(page.getByRole("menuitem")).toHaveText(["Delete"]);
  await page.getByRole("menuitem").click();
  await button("Delete").click();
  await expect(page.getByText("No work sessions yet")).toBeVisible();
});

test("the list is searched, and the chart is read and zoomed by keyboard", async ({
  userPage: page,
  portero,
}) => {
  const { id } = await mutate(page, portero, "session.create", SETTINGS);
  await mutate(page, portero, "session.create", { ...SETTINGS, purpose: "Sweep the yard" });
  await mutate(page, portero, "session.metrics.record", {
    id,
    readings: readingsOf("heat", [...Array(41).keys()]),
  });

  await page.goto("/sessions");
  const links = page.getByRole("table").getByRole("link");
  await expect(links).toHaveCount(2);
  await expectAccessible(page);
  await page.getByRole("searchbox").fill("KILN");
  await expect(links).toHaveText([SETTINGS.purpose]);
  await links.click();

  const slider = page.getByRole("slider", { name: "Readings of heat" });
  await slider.press("ArrowLeft");
  await expect(slider).toHaveAttribute("aria-valuetext", /^39 /);
  await page.getByRole("button", { name: "Zoom in on heat" }).press("Enter");
  await expect(page.getByText("11 readings from 30 to 40")).toBeVisible();
  await page.getByRole("button", { name: "Show all" }).press("Enter");
  await expect(page.getByText("41 readings from 0 to 40")).toBeVisible();
});

test("a visitor reads the demo, and an admin's work session only once it is published", async ({
  page,
  adminPage,
  portero,
}) => {
  await page.goto("/demo");
  await expect(page.getByRole("img", { name: /^Chart of/ })).toHaveCount(3);
  await expect(
    page.getByRole("region", { name: "Conversation" }).getByRole("listitem"),
  ).toHaveCount(9);
  await expect(page.getByRole("main").getByRole("button")).toHaveCount(3);
  await expect(page.getByRole("button", { name: /^Zoom in/ })).toHaveCount(3);
  await expectAccessible(page);

  const { id } = await mutate(adminPage, portero, "session.create", SETTINGS);
  await page.goto(`/demo/${id}`);
  await expect(page.getByRole("heading", { name: "Work session not found" })).toBeVisible();

  await adminPage.goto(`/sessions/${id}`);
  await adminPage.getByRole("button", { name: "Actions" }).click();
  await adminPage.getByRole("menuitem", { name: "Publish as a demo" }).click();
  await adminPage.getByRole("button", { name: "Publish as a demo" }).click();
  await expect(adminPage.getByText("Public demo")).toBeVisible();

  await page.goto("/demo");
  await page.getByRole("link", { name: SETTINGS.purpose }).click();
  await expect(page.getByText(SETTINGS.limits)).toBeVisible();
  await mutate(adminPage, portero, "session.delete", { id });
});
