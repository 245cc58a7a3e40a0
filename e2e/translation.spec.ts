import type { Page } from "playwright/test";
import { SETTINGS } from "@/testing/work-sessions";
import { expect, mutate, test } from "./fixtures";
import { listPages } from "./pages";
import { openPrivate } from "./sign-in-steps";
import { translatePage } from "./translator";

const button = (page: Page, label: string) =>
  page.getByRole("button", { name: `«${label}»`, exact: true });

async function submitLogin(page: Page, { email, password }) {
  await page.getByLabel("«Email address or user name»").fill(email);
  await page.getByLabel("«Password»").fill(password);
  await button(page, "Sign in").click();
}

async function openLogin(page: Page) {
  await page.goto("/login");
  await expect(page.getByRole("button", { name: "Sign in", exact: true })).toBeEnabled();
  await translatePage(page);
}

async function expectNoEmailTranslated(page: Page) {
  expect(
    await page.locator("font font", { hasText: /\S@\S/ }).allTextContents(),
    page.url(),
  ).toEqual([]);
}

test("a translated sign-in survives a wrong password and a takeover", async ({
  page,
  user,
  userPage,
}) => {
  await openPrivate(userPage);
  await translatePage(userPage);
  await openLogin(page);
  await submitLogin(page, { ...user, password: "not the password" });
  await expect(
    page.getByText("«The email address, the user name or the password is wrong.»"),
  ).toBeVisible();

  await submitLogin(page, user);
  await button(page, "Force connection here").click();
  await expect(page).toHaveURL("/");
  await expect(userPage.getByText("Your account was signed in from")).toBeVisible();
});

test("a page that is translated before its scripts arrive still signs in", async ({
  browserErrors,
  page,
  user,
}) => {
  // React reports that the text is not what the server sent, and renders the page again.
  browserErrors.allow(/React error #418/);
  let sendScripts: () => void;
  const translated = new Promise<void>((resolve) => {
    sendScripts = resolve;
  });
  await page.route("**/*.js", (route) => translated.then(() => route.continue()));
  await page.goto("/login", { waitUntil: "commit" });
  await expect(page.getByRole("button", { name: "Sign in", exact: true })).toBeVisible();
  await translatePage(page);
  sendScripts();
  await expect(button(page, "Sign in")).toBeEnabled();
  await submitLogin(page, user);
  await expect(page).toHaveURL("/");
});

test("a translated countdown keeps counting", async ({ portero, user, userPage: page }) => {
  await openPrivate(page);
  await translatePage(page);
  await portero.sql(
    "UPDATE browser_sessions SET last_active_at = UTC_TIMESTAMP(3) - INTERVAL 1745 SECOND WHERE user_id = ?",
    [user.id],
  );
  await page.evaluate(() => dispatchEvent(new Event("visibilitychange")));
  const countdown = page.getByRole("dialog").getByText(/^«.*signed out in \d+ seconds/);
  const first = await countdown.innerText();
  await expect(countdown).not.toHaveText(first);
  await button(page, "Stay signed in").click();
  await expect(page.getByRole("dialog")).toBeHidden();
});

test("text that changes beside other nodes is shown once, in its place, and translated", async ({
  page,
}) => {
  await openLogin(page);
  await page.evaluate(() => {
    const line = document.body.appendChild(document.createElement("p"));
    line.id = "line";
    line.append("one ", "two", document.createElement("hr"), "three");
    window.nodes = [...line.childNodes];
  });
  const line = page.locator("#line");
  await expect(line).toHaveText("«one two»«three»");
  // What React does to the nodes that it holds.
  for (const [change, text] of [
    ["nodes[1].nodeValue = '2'", "«one 2»«three»"],
    ["line.insertBefore(new Text('+'), nodes[2])", "«one 2»«+»«three»"],
    ["line.insertBefore(new Text('and '), nodes[1])", "«one and 2+»«three»"],
    ["line.removeChild(nodes[2]); line.removeChild(nodes[0])", "«and 2+three»"],
    ["line.textContent = 'new'; nodes[3].nodeValue = 'gone'", "«new»"],
  ]) {
    await page.evaluate(`{ ${change}; 0 }`);
    await expect(line, change).toHaveText(text);
  }
});

test("a new user's password and email are not translated", async ({ adminPage: page }) => {
  await openPrivate(page, "/admin/users");
  await translatePage(page);
  await button(page, "Add user").click();
  const dialog = page.getByRole("dialog");
  await dialog.getByLabel("«Name»", { exact: true }).fill("Olena Bondar");
  await dialog.getByLabel("«Email address»").fill("olena@example.org");
  await dialog.locator("[type=submit]").click();
  await expect(dialog.locator("output")).toHaveText(/^[^«]+$/);
  await expect(dialog).toContainText("«Give this to »olena@example.org« in private.");
  await button(page, "Copy").click();
  await expect(button(page, "Copied")).toBeVisible();
});

/** The URL to open for a page. One with a parameter fails here until it is given an example. */
function urlOf(path: string, examples: Record<string, string>) {
  if (/\/x(\/|$)/.test(path))
    expect(Object.keys(examples), "pages with an example").toContain(path);
  return examples[path] ?? path;
}

/** Without times and digits, because two tabs' clocks do not tick together. */
const readMain = (page: Page) =>
  page.locator("main").evaluate((main) => {
    const copy = main.cloneNode(true) as Element;
    for (const time of copy.querySelectorAll("time")) time.remove();
    return copy.textContent.replace(/[«»\d]/g, "");
  });

/**
 * Translates a page and changes its language, which makes React change every text in place. The
 * page must then read as it does in a tab that was never translated.
 */
async function expectToStayUpToDate([page, untranslated]: Page[], url: string, changeLanguage) {
  await page.goto(url);
  await expect(page.getByRole("heading", { level: 1 }), url).toBeVisible();
  await expect(page.locator("main .animate-pulse"), url).toHaveCount(0);
  // React draws a page again, and reports that, if it was translated before its scripts took over.
  await page.waitForFunction(() =>
    [...document.querySelectorAll("h1, button, a")].every((element) =>
      Object.keys(element).some((key) => key.startsWith("__reactFiber")),
    ),
  );
  await translatePage(page);
  await expect(page.getByRole("heading", { level: 1 }), url).toHaveText(/^«/);
  await changeLanguage();
  await untranslated.goto(url);
  await expect(untranslated.getByRole("heading", { level: 1 }), url).toBeVisible();
  await expect(untranslated.locator("main .animate-pulse"), url).toHaveCount(0);
  await expect(async () => {
    expect(await readMain(page), url).toBe(await readMain(untranslated));
  }).toPass({ timeout: 15_000 });
  await expectNoEmailTranslated(page);
}

const PRIVATE_PAGES = listPages("(private)");

test("every private page stays up to date under translation", async ({
  admin,
  adminPage: page,
  portero,
}) => {
  test.slow();
  const work = await mutate(page, portero, "session.create", SETTINGS);
  const group = await mutate(page, portero, "admin.groups.create", { name: "Year 9" });
  await mutate(page, portero, "admin.groups.addMembers", {
    groupId: group.id,
    userIds: [admin.id],
  });
  const exam = await mutate(page, portero, "manage.exams.create", {
    groupId: group.id,
    name: "Biology",
    startsAt: "2190-06-02T09:00:00Z",
    endsAt: "2190-06-02T10:00:00Z",
  });
  const examples = {
    "/manage/exams/x": `/manage/exams/${exam.id}`,
    "/manage/exams/x/report": `/manage/exams/${exam.id}/report`,
    "/admin/groups/x": `/admin/groups/${group.id}`,
    "/admin/users/x": `/admin/users/${admin.id}`,
    "/sessions/x": `/sessions/${work.id}`,
    "/sessions/x/edit": `/sessions/${work.id}/edit`,
  };
  const tabs = [page, await page.context().newPage()];

  for (const [index, path] of PRIVATE_PAGES.entries()) {
    await expectToStayUpToDate(tabs, urlOf(path, examples), async () => {
      const [locale, signOut] = index % 2 ? ["en", "Sign out"] : ["es", "Cerrar sesión"];
      await portero.sql("UPDATE users SET locale = ? WHERE id = ?", [locale, admin.id]);
      await page.evaluate(() => dispatchEvent(new Event("visibilitychange")));
      await expect(button(page, signOut).first(), path).toBeVisible();
    });
  }
  await mutate(page, portero, "admin.groups.delete", { groupId: group.id });
});

test("every other page stays up to date under translation", async ({
  adminPage,
  page,
  portero,
  user,
}) => {
  test.slow();
  const { id } = await mutate(adminPage, portero, "session.create", SETTINGS);
  await mutate(adminPage, portero, "session.setDemo", { id, isDemo: true });
  const { invitationLink } = await mutate(adminPage, portero, "admin.users.create", {
    name: "Iryna Koval",
    email: `invited.${user.email}`,
    onboarding: "invite",
  });
  const examples = { "/demo/x": `/demo/${id}`, "/invitation": invitationLink };

  for (const path of listPages().filter((each) => !PRIVATE_PAGES.includes(each))) {
    // The provider's pop-up and the two questions for an app lead elsewhere without a session.
    const tab = /^\/(auth\/|login\/confirm|logout)/.test(path) ? adminPage : page;
    await tab.context().clearCookies({ name: "portero_locale" });
    const untranslated = await tab.context().newPage();
    await expectToStayUpToDate([tab, untranslated], urlOf(path, examples), async () => {
      await tab.getByRole("button", { name: "Language" }).click();
      await tab.getByRole("menuitemradio", { name: "Español" }).click();
      await expect(tab.getByRole("button", { name: "Idioma" }), path).toBeVisible();
    });
    await untranslated.close();
  }
  await mutate(adminPage, portero, "session.delete", { id });
});
