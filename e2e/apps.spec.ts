import { expect, expectAccessible, mutate, test } from "./fixtures";

test("an admin registers an app and copies its proxy configuration", async ({
  adminPage: page,
}) => {
  await page.goto("/admin/apps");
  await page.getByRole("button", { name: "Register an app" }).click();
  const dialog = page.getByRole("dialog");
  await dialog.getByLabel("Name").fill("Exams <b>2027</b>");
  await dialog.getByLabel("Origins").fill("https://exam.example.org/quiz");
  await expect(dialog.getByRole("switch", { name: "Accepts device tokens" })).not.toBeChecked();
  await dialog.getByRole("button", { name: "Register" }).click();
  await expect(dialog.getByRole("alert")).toContainText("/quiz” is not an origin");
  await expectAccessible(page);

  await dialog.getByLabel("Origins").fill("https://Exam.example.org/\nhttp://exam.internal:8081");
  await dialog.getByRole("button", { name: "Register" }).click();
  await expect(dialog.getByLabel("Secret")).toHaveText(/^portero_secret_/);
  const appId = await dialog.getByLabel("App id").innerText();

  await dialog.getByRole("button", { name: "Set up the proxy" }).click();
  await dialog.getByLabel("Host and port of the app").fill("10.0.0.5:9000");
  const snippet = dialog.getByLabel("For this app");
  await expect(snippet).toContainText(`set $portero_app ${appId};`);
  await expect(snippet).toContainText("proxy_pass http://10.0.0.5:9000;");
  await expect(dialog).toContainText("TRUSTED_PROXIES is not set");
  await dialog.getByRole("radio", { name: "Caddy" }).check();
  await expect(snippet).toContainText("https://exam.example.org, http://exam.internal:8081 {");
  await expectAccessible(page);

  await page.reload();
  await expect(page.getByRole("listitem").filter({ hasText: "Exams <b>2027</b>" })).toBeVisible();
  await expect(page.getByText("portero_secret_")).toHaveCount(0);
  await expectAccessible(page);
});

test("edits, a new secret and deletion apply at once", async ({ adminPage: page, portero }) => {
  const wiki = { name: "Wiki", origins: [] };
  const { app, secret } = await mutate(page, portero, "admin.apps.create", wiki);
  async function statusWith(client_secret: string) {
    const form = { client_id: app.id, client_secret, token: "unknown" };
    return (await page.request.post("/oauth/introspect", { form })).status();
  }
  async function choose(action: string) {
    await page.getByRole("button", { name: "Actions for Wiki" }).click();
    await page.getByRole("menuitem", { name: action }).click();
  }
  const dialog = page.getByRole("dialog");
  const row = page.getByRole("listitem").filter({ hasText: "Wiki" });
  await page.goto("/admin/apps");

  await choose("Edit");
  await dialog.getByRole("switch", { name: "Accepts device tokens" }).check();
  await dialog.getByRole("button", { name: "Save" }).click();
  await expect(row).toContainText("Accepts device tokens");

  await choose("Make a new secret");
  await dialog.getByRole("button", { name: "Make a new secret" }).click();
  const renewed = await dialog.getByLabel("Secret", { exact: true }).innerText();
  await dialog.getByRole("button", { name: "Done" }).click();
  expect([await statusWith(secret), await statusWith(renewed)]).toEqual([401, 200]);

  await choose("Delete");
  await dialog.getByRole("button", { name: "Delete" }).click();
  await expect(row).toHaveCount(0);
  expect(await statusWith(renewed)).toBe(401);
});

test("an admin sets path rules, and each mistake shows beside its field", async ({
  adminPage: page,
  portero,
}) => {
  await mutate(page, portero, "admin.groups.create", { name: "Examiners" });
  const { app } = await mutate(page, portero, "admin.apps.create", { name: "Marks" });
  const dialog = page.getByRole("dialog");
  const rule = (number: number) => dialog.getByRole("group", { name: `Rule ${number}` });
  const save = () => dialog.getByRole("button", { name: "Save" }).click();
  async function openRules() {
    await page.getByRole("button", { name: "Actions for Marks" }).click();
    await page.getByRole("menuitem", { name: "Path rules" }).click();
  }
  async function addRule(number: number, path: string, label: string) {
    await dialog.getByRole("button", { name: "Add a rule" }).click();
    await rule(number).getByRole("textbox", { name: "Path" }).fill(path);
    await rule(number).getByLabel("Who may open it").selectOption({ label });
  }
  async function reasonAt(path: string) {
    const headers = { "x-forwarded-uri": path };
    const answer = await page.request.get(`/auth/verify?app=${app.id}`, { headers });
    return answer.headers()["portero-reason"];
  }
  await page.goto("/admin/apps");
  await openRules();
  await addRule(1, "/staff?x=1", "Administrators");
  await addRule(2, "/papers/", "Members of certain groups");
  await addRule(3, "/api/poll", "The same as its parent path");
  await save();
  await expect(rule(1).getByRole("alert")).toContainText("Enter a path such as /staff");
  await expect(rule(2).getByRole("alert")).toContainText("Choose at least one group");
  await expect(rule(3).getByRole("alert")).toContainText("Choose who may open it");
  await expectAccessible(page);

  await rule(1).getByRole("textbox", { name: "Path" }).fill("/staff/*");
  await rule(2).getByRole("checkbox", { name: "Examiners" }).check();
  await rule(3).getByLabel("Background requests").check();
  await save();
  await expect(page.getByRole("listitem").filter({ hasText: "Marks" })).toContainText(
    "3 path rules",
  );
  expect(await reasonAt("/Papers/7")).toBe("path_not_allowed");

  await openRules();
  await expect(rule(1).getByRole("textbox", { name: "Path" })).toHaveValue("/staff");
  await expect(rule(2)).toContainText("Examiners");
  await dialog.getByRole("button", { name: "Remove rule 2" }).click();
  await save();
  await expect(dialog).toHaveCount(0);
  expect(await reasonAt("/Papers/7")).toBeUndefined();

  await page.goto("/admin/audit");
  await expect(page.getByText("/papers in the app “Marks”: only for “Examiners”.")).toBeVisible();
});
