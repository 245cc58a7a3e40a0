import { expect, expectAccessible, test } from "./fixtures";
import { listPages } from "./pages";

/** All that an anonymous visitor may open. Adding to this list is a security decision. */
const PUBLIC = [
  "/change-password",
  "/confirm-email",
  "/demo",
  "/demo/x",
  "/forgot-password",
  "/invitation",
  "/login",
  "/login/confirm",
  "/logout",
  "/reset-password",
  "/setup",
];

const PAGES = listPages();

async function openable({ request }, paths: string[]) {
  const found = [];
  for (const path of paths) {
    if ((await request.get(path, { maxRedirects: 0 })).status() !== 302) found.push(path);
  }
  return found;
}

test("only the listed pages open without a session, and no admin page for a plain user", async ({
  page,
  userPage,
}) => {
  expect(await openable(page, [...PAGES, "/no-such-page", "/login/../account"])).toEqual(PUBLIC);
  const adminPages = PAGES.filter((path) => path.startsWith("/admin"));
  expect(await openable(userPage, ["/account", "/manage", ...adminPages])).toEqual(["/account"]);
});

test("pages are never stored or framed, and each has a nonce of its own", async ({ userPage }) => {
  const nonces = new Set();
  for (const path of ["/login", "/account", "/account"]) {
    const headers = (await userPage.request.get(path)).headers();
    expect(headers).toMatchObject({
      "cache-control": expect.stringContaining("no-store"),
      "x-content-type-options": "nosniff",
      "referrer-policy": "same-origin",
      "content-security-policy": expect.stringContaining("frame-ancestors 'none'"),
    });
    const scripts = /script-src ([^;]*)/.exec(headers["content-security-policy"])?.[1];
    expect(scripts).toMatch(/^'self' 'nonce-[\w-]{24}' 'strict-dynamic'$/);
    nonces.add(scripts);
  }
  expect(nonces.size).toBe(3);
});

test("injected markup runs no script, and scripts cannot read the cookie", async ({
  userPage,
  browserErrors,
}) => {
  browserErrors.allow(/Content.Security.Policy|script-src|CSP/i);
  await userPage.goto("/account");
  const seen = await userPage.evaluate(async () => {
    const violation = new Promise((resolve) =>
      addEventListener("securitypolicyviolation", resolve),
    );
    document.body.insertAdjacentHTML("beforeend", '<img src="data:," onerror="window.ran = true">');
    await violation;
    return { ran: "ran" in window, cookie: document.cookie };
  });
  expect(seen).toEqual({ ran: false, cookie: expect.not.stringContaining("portero_session") });
});

test("every private page has a way to sign out, and passes axe on a phone", async ({
  adminPage,
}) => {
  test.slow();
  await adminPage.setViewportSize({ width: 360, height: 740 });
  for (const path of PAGES.filter((each) => !PUBLIC.includes(each) && !/\/x|^\/auth/.test(each))) {
    await adminPage.goto(path);
    await expect(adminPage.getByRole("heading", { level: 1 }), path).toBeVisible();
    await expect(
      adminPage.getByRole("button", { name: "Sign out", exact: true }),
      path,
    ).toBeInViewport();
    await expectAccessible(adminPage);
  }
});

test("anyone gets the icons that browsers ask for by themselves", async ({ page }) => {
  for (const path of ["/favicon.ico", "/apple-touch-icon.png", "/icon.svg"]) {
    const response = await page.request.get(path, { maxRedirects: 0 });
    expect(response.status(), path).toBe(200);
    expect(response.headers()["content-type"], path).toMatch(/^image\//);
  }
});

test("anyone gets robots.txt, which keeps crawlers out", async ({ page }) => {
  const response = await page.request.get("/robots.txt", { maxRedirects: 0 });
  expect(await response.text()).toBe("User-agent: *\nDisallow: /\n");
});
