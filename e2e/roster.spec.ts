import { readFile } from "node:fs/promises";
import iconv from "iconv-lite";
import type { Download, Page } from "playwright/test";
import { expect, expectAccessible, test } from "./fixtures";

const OLD_PASSWORD = "señal de humo 7";
const PHP_HASH = "$2y$04$zAdWV4YeyYVPl0rrribzGefjg7wrWbeW5QuPPz6b90KEjdDhe8syu";

async function chooseFile(page: Page, text: string, encoding = "utf-8") {
  const chooser = page.waitForEvent("filechooser");
  await page.getByRole("button", { name: /^Choose (a|another) file/ }).click();
  const buffer = iconv.encode(text, encoding);
  await (await chooser).setFiles({ name: "roster.csv", mimeType: "text/csv", buffer });
}

async function readDownload(download: Promise<Download>) {
  return readFile(await (await download).path(), "utf8");
}

test("an admin imports a roster, and its people sign in", async ({ adminPage, page }) => {
  await adminPage.goto("/admin/users");
  await adminPage.getByRole("link", { name: "Import" }).click();
  await expect(adminPage.getByRole("heading", { name: "Import users" })).toBeVisible();
  await expectAccessible(adminPage);
  const lines = [
    "Claustro 2.º B",
    "Nombre;Apellidos;Correo electrónico;Hash",
    `Inés;Ibáñez;ines@school.example;${PHP_HASH}`,
    "=1+1;;formula@school.example;",
    "Sin;Correo;nadie;",
  ];
  await chooseFile(adminPage, lines.join("\r\n"), "windows-1252");

  const preview = adminPage.getByRole("table", { name: "Preview" });
  await expect(preview.getByRole("row", { name: "Inés Ibáñez" })).toContainText(
    "Keeps their password",
  );
  await expect(preview.getByRole("row", { name: "=1+1" })).toContainText("Gets an invitation");
  const badRows = adminPage.getByRole("table", { name: "Bad rows" });
  await expect(
    badRows.getByRole("row", { name: "5 “nadie” is not an email address." }),
  ).toBeVisible();
  const submit = adminPage.getByRole("button", { name: "Import 2 users" });
  await expect(submit).toBeDisabled();
  await expectAccessible(adminPage);

  await adminPage.getByLabel("Skip the bad row").check();
  await submit.click();
  await expect(adminPage.getByText("2 users added, 0 already here, 1 row skipped.")).toBeVisible();
  const download = adminPage.waitForEvent("download");
  await adminPage.getByRole("button", { name: "Download the links" }).click();
  const [, link] = /'=1\+1,([^,]+)/.exec(await readDownload(download))!;

  await adminPage.getByRole("link", { name: "See the users" }).click();
  await adminPage.getByRole("searchbox").fill("formula@");
  const exportLink = adminPage.getByRole("link", { name: "Export CSV" });
  await expect(exportLink).toHaveAttribute("href", /search=formula/);
  const exported = adminPage.waitForEvent("download");
  await exportLink.click();
  expect((await readDownload(exported)).trim().split("\r\n").slice(1)).toEqual([
    expect.stringContaining("formula@school.example,'=1+1,user,active"),
  ]);

  await page.goto(link!);
  await expect(page.getByText("formula@school.example")).toBeVisible();
  await page.goto("/login");
  await page.getByLabel("Email address").fill("ines@school.example");
  await page.getByLabel("Password", { exact: true }).fill(OLD_PASSWORD);
  await page.getByRole("button", { name: "Sign in", exact: true }).click();
  await expect(page.getByRole("heading", { name: /Inés/ })).toBeVisible();
});

test("the admin settles what is ambiguous, proves themselves, and sees progress", async ({
  adminPage,
  admin,
  user,
  portero,
}) => {
  await adminPage.goto("/admin/users/import");
  const rows = Array.from(
    { length: 600 },
    (_, at) => `p${at}@old.example,Ольга Ким,p${at}@new.example`,
  );
  await chooseFile(adminPage, ["Email,Name,Work email", ...rows].join("\n"), "windows-1251");
  await expect(adminPage.getByText("Line 2: The file does not say its encoding")).toBeVisible();
  await adminPage.getByLabel("Encoding").selectOption("windows-1251");
  await expect(adminPage.getByText("same field: Email (1), Work email (3)")).toBeVisible();
  await adminPage.getByLabel("Work email").selectOption("email");
  await expect(adminPage.getByRole("row", { name: "Ольга Ким p0@new.example" })).toBeVisible();

  await portero.sql("UPDATE browser_sessions SET proved_at = '2020-01-01' WHERE user_id = ?", [
    admin.id,
  ]);
  // An uncommitted user in the second batch makes the import wait there.
  await portero.sql("BEGIN");
  try {
    await portero.sql("UPDATE users SET email = 'p300@new.example' WHERE id = ?", [user.id]);
    await adminPage.getByRole("button", { name: "Import 600 users" }).click();
    await adminPage
      .getByRole("dialog")
      .getByLabel("Password", { exact: true })
      .fill(admin.password);
    await adminPage.keyboard.press("Enter");
    await expect(adminPage.getByRole("progressbar", { name: "Importing" })).toHaveAttribute(
      "aria-valuenow",
      "250",
    );
  } finally {
    await portero.sql("ROLLBACK");
  }
  await expect(adminPage.getByText("600 users added")).toBeVisible();
});

test("the admin answers a question, maps a value and confirms the new admins", async ({
  adminPage,
}) => {
  await adminPage.goto("/admin/users/import");
  const lines = [
    "Name,Sukunimi,Email,Role,Status,Room",
    "Ida,Solé,ida@ask.example,Head,Enrolled,4",
    "Kai,Vidal,kai@ask.example,Student,Withdrawn,4",
    "Total,,2,,,",
  ];
  await chooseFile(adminPage, lines.join("\n"));
  await expect(adminPage.getByText("Sukunimi (2) looks like part of the name")).toBeVisible();
  await expect(adminPage.getByLabel("Withdrawn · 1 row")).toHaveValue("disabled");
  await expect(adminPage.getByRole("table", { name: "Rows passed over" })).toContainText("A total");
  await expectAccessible(adminPage);

  await adminPage.getByLabel("Head · 1 row").selectOption("admin");
  const submit = adminPage.getByRole("button", { name: "Import 2 users" });
  const confirmAdmins = adminPage.getByLabel("Make this person an administrator");
  await confirmAdmins.check();
  await expect(submit).toBeDisabled();
  await adminPage.getByLabel("Sukunimi").selectOption("last_name");
  await expect(adminPage.getByText("Not used: Room")).toBeVisible();
  await expect(adminPage.getByRole("row", { name: "Kai Vidal" })).toContainText(
    "Added as disabled",
  );
  await expect(
    adminPage.getByText("2 new, 1 of them disabled, 1 admin.", { exact: true }),
  ).toBeVisible();
  await confirmAdmins.uncheck();
  await expect(submit).toBeDisabled();
  await confirmAdmins.check();
  await submit.click();
  await expect(adminPage.getByText("2 users added")).toBeVisible();
});

test("a new year's sync moves a class up, and signs out the pupil who left", async ({
  adminPage,
  userPage,
  user,
}) => {
  const sync = adminPage.getByRole("radio", { name: "Sync them with the file" });
  await userPage.goto("/account");
  await adminPage.goto("/admin/users/import");
  const lastYear = [
    "Name,Email,Username,Groups",
    "Noa Gil,,noa.gil,Sync pupils; Sync 1A",
    `Leaver Lee,${user.email},,Sync pupils; Sync 1A`,
  ];
  await chooseFile(adminPage, lastYear.join("\n"));
  await expect(adminPage.getByRole("radio", { name: "Leave them as they are" })).toBeChecked();
  await sync.check();
  await adminPage.getByRole("button", { name: "Sync 2 users" }).click();
  await adminPage.getByRole("button", { name: "Download the links" }).click();
  await adminPage.getByRole("button", { name: "Import another file" }).click();

  const thisYear = [
    "Name,Username,Groups,End date",
    "Noa Gil Paz,noa.gil,Sync pupils; Sync 2A,01/07/2099",
    "Teo Mas,teo.mas,Sync pupils; Sync 1A,",
    "Laatinut,toimisto,,",
  ];
  await chooseFile(adminPage, thisYear.join("\n"));
  await adminPage.getByLabel("Order of the dates").selectOption("dmy");
  await adminPage.getByLabel("Line 4: Laatinut").selectOption("footer");
  await sync.check();
  await adminPage.getByLabel("Disable people who are no longer listed").check();
  await adminPage.getByRole("checkbox", { name: "Sync pupils" }).check();

  const changes = adminPage.getByRole("table", { name: "Changes" });
  await expect(changes.getByRole("row", { name: "Leaver Lee" })).toContainText("Not in the file");
  await expect(changes.getByRole("row", { name: "noa.gil" }).getByRole("listitem")).toHaveText([
    "Name: Noa Gil → Noa Gil Paz",
    /^End date: Jul 1, 2099/,
    "Joins Sync 2A",
    "Leaves Sync 1A",
  ]);
  const submit = adminPage.getByRole("button", { name: "Sync 3 users" });
  await expect(submit).toBeDisabled();
  await expectAccessible(adminPage);

  await adminPage.getByLabel("Take access from this person").check();
  await submit.click();
  await expect(adminPage.getByText("1 updated, 1 disabled.")).toBeVisible();
  await expect(userPage).toHaveURL(/\/login/);
});
