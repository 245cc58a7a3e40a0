import { TOTP } from "otpauth";
import type { BrowserContext, Page } from "playwright/test";
import { startIdentityProvider, type TestProvider } from "@/testing/identity-provider";
import { codeIn } from "@/testing/inbox";
import { findFreePort } from "@/testing/portero-process";
import { test as base, expect, expectAccessible, mutate, signIn } from "./fixtures";
import { launchPortero } from "./portero";

type Acme = { provider: TestProvider; port: number };

const CREATION = { OIDC_ALLOWED_DOMAINS: "acme.example", OIDC_CREATE_USERS: "true" };

// This file's server has a provider, and the two must know each other's URL from the start.
const test = base.extend<object, { acme: Acme }>({
  acme: [
    // biome-ignore lint/correctness/noEmptyPattern: Playwright reads dependencies from this pattern.
    async ({}, use) => {
      const port = await findFreePort();
      const url = `http://localhost:${port}`;
      const provider = await startIdentityProvider(url, { url: () => url, sid: true });
      await use({ provider, port });
      await provider.stop();
    },
    { scope: "worker" },
  ],
  portero: [
    async ({ acme: { provider, port } }, use) => {
      const env = { ...provider.env, ...CREATION, PORT: String(port) };
      const portero = await launchPortero({ env, mail: true });
      await use(portero);
      await portero.stop();
    },
    { scope: "worker", timeout: 120_000 },
  ],
});

const leaveForProvider = (page: Page) =>
  page.getByRole("button", { name: "Continue with Acme ID" }).click();

async function allowAs(page: Page, subject: string) {
  await page.getByLabel("Subject").fill(subject);
  await page.getByRole("button", { name: "Allow" }).click();
}

test("a linked identity signs in through the conflict dialog, and out at the provider", async ({
  acme: { provider },
  userPage: first,
  page: second,
}) => {
  const subject = provider.addPerson({ email: "robin@home.example" });
  await first.goto("/account");
  await first.getByRole("button", { name: "Link Acme ID" }).click();
  await allowAs(first, subject);
  await expect(first.getByText("The identity is linked.")).toBeVisible();
  await expect(first.getByText("robin@home.example")).toBeVisible();
  await expectAccessible(first);

  await second.goto("/account");
  await leaveForProvider(second);
  await allowAs(second, subject);
  const conflict = second.getByRole("dialog", { name: "already connected" });
  await conflict.getByRole("button", { name: "Force connection here" }).click();
  await expect(second.getByText("robin@home.example")).toBeVisible();
  await expect(first).toHaveURL(/\/login/);

  const atProvider = await second.context().newPage();
  await atProvider.goto(`${provider.env.OIDC_ISSUER}/session/end`);
  await atProvider.getByRole("button", { name: "Sign out" }).click();
  await expect(second.getByText("You were signed out at your identity provider")).toBeVisible();
});

test("a long URL and its fragment survive the trip to the provider", async ({
  acme: { provider },
  page,
}) => {
  const subject = provider.addPerson({ email: "farid@acme.example", email_verified: true });
  const wanted = `/account?note=${"x".repeat(4400)}#password`;
  await page.goto(wanted);
  await leaveForProvider(page);
  await allowAs(page, subject);
  await expect(page).toHaveURL(wanted);
});

test("a user without a password re-authenticates in a window, and keeps the page", async ({
  acme: { provider },
  page,
}) => {
  const subject = provider.addPerson({ email: "ines@acme.example", email_verified: true });
  await page.goto("/account");
  await leaveForProvider(page);
  await allowAs(page, subject);
  await expect(page.getByText("Your account has no password.")).toBeVisible();

  await page.getByRole("button", { name: "Set up", exact: true }).click();
  const dialog = page.getByRole("dialog", { name: "Confirm that it is you" });
  await expect(dialog.getByRole("button", { name: "Continue with Acme ID" })).toBeVisible();
  await expect(dialog.getByLabel("Password", { exact: true })).toBeHidden();
  const [popup] = await Promise.all([page.waitForEvent("popup"), leaveForProvider(page)]);
  await allowAs(popup, subject);
  await expect(page.getByRole("img", { name: "QR code" })).toBeVisible();
  await expect.poll(() => popup.isClosed()).toBe(true);
});

test("a user without a password confirms with a mailed code, and then with the second factor too", async ({
  acme: { provider },
  portero,
  page,
}) => {
  const email = "noor@acme.example";
  await page.goto("/account");
  await leaveForProvider(page);
  await allowAs(page, provider.addPerson({ email, email_verified: true }));
  const dialog = page.getByRole("dialog", { name: "Confirm that it is you" });
  const messages = () =>
    portero.inbox.to(email).filter(({ subject }) => subject === "Your confirmation code");
  async function askForCode() {
    const before = messages().length;
    await dialog.getByRole("button", { name: "Email me a code" }).click();
    await expect(dialog.getByText(`A code is on its way to ${email}.`)).toBeVisible();
    await expect.poll(() => messages().length).toBe(before + 1);
    return codeIn(messages().at(-1));
  }
  async function confirmWith(code: string) {
    await dialog.getByLabel("Code from the message").fill(code);
    await dialog.getByRole("button", { name: "Confirm", exact: true }).click();
  }

  await page.getByRole("button", { name: "Set up", exact: true }).click();
  const code = await askForCode();
  await confirmWith("2222-2222");
  await expect(dialog.getByText("That is not the code from the latest message")).toBeVisible();
  await expectAccessible(page);
  await confirmWith(code);
  await expect(page.getByRole("img", { name: "QR code" })).toBeVisible();

  const { secret } = await mutate(page, portero, "account.totp.begin");
  const enrolment = { code: new TOTP({ secret }).generate() };
  const { recoveryCodes } = await mutate(page, portero, "account.totp.confirm", enrolment);
  await portero.sql("UPDATE browser_sessions SET proved_at = '2000-01-01'");
  await page.reload();
  await page.getByRole("button", { name: "Renew", exact: true }).click();
  await page.getByRole("dialog").getByRole("button", { name: "Renew", exact: true }).click();
  await confirmWith(await askForCode());
  await dialog.locator("[name=code]").fill(recoveryCodes[0]);
  await dialog.getByRole("button", { name: "Confirm", exact: true }).click();
  await expect(page.getByRole("dialog", { name: "Save your recovery codes" })).toBeVisible();
});

test("with no mail and a provider that confirms nothing, the user is told whom to ask", async ({
  launch,
  page,
}) => {
  const port = await findFreePort();
  const provider = await startIdentityProvider(`http://localhost:${port}`);
  provider.faults.ignoresReauthentication = true;
  try {
    const { url } = await launch({ env: { ...provider.env, ...CREATION, PORT: String(port) } });
    await page.goto(`${url}/account`);
    await leaveForProvider(page);
    await allowAs(page, provider.addPerson({ email: "omar@acme.example", email_verified: true }));
    await expect(page.getByText("To get one, ask an administrator.")).toBeVisible();

    await page.getByRole("button", { name: "Set up", exact: true }).click();
    await leaveForProvider(page);
    const dialog = page.getByRole("dialog", { name: "Confirm that it is you" });
    await expect(dialog.getByText("Some providers never do")).toBeVisible();
    await expect(dialog.getByText("Ask an administrator to reset your password")).toBeVisible();
    await expect(dialog.getByRole("button", { name: "Email me a code" })).toBeHidden();
  } finally {
    await provider.stop();
  }
});

const TAB_PATHS = ["/account", "/sessions", "/sessions/new"];

/** A tab for each of those pages, all waiting at the provider. */
async function openTabsAtProvider(context: BrowserContext) {
  const tabs = [];
  for (const path of TAB_PATHS) {
    const tab = await context.newPage();
    await tab.goto(path);
    await leaveForProvider(tab);
    await expect(tab.getByLabel("Subject")).toBeVisible();
    tabs.push(tab);
  }
  return tabs;
}

async function expectOwnPages(tabs: Page[], url: string) {
  for (const [index, tab] of tabs.entries()) {
    await expect(tab).toHaveURL(url + TAB_PATHS[index]);
    await expect(tab.getByRole("heading", { level: 1 })).toBeVisible();
  }
}

test("tabs that were sent to the provider each reach their own page", async ({
  acme: { provider },
  portero,
  context,
}) => {
  const subject = provider.addPerson({ email: "tam@acme.example", email_verified: true });
  const tabs = await openTabsAtProvider(context);
  for (const [index, tab] of tabs.entries()) {
    await allowAs(tab, subject);
    await expectOwnPages(tabs.slice(0, index + 1), portero.url);
  }
  expect((await context.cookies()).filter(({ name }) => name.includes("_flow"))).toEqual([]);
});

test("tabs that all come back to the conflict dialog each reach their own page", async ({
  acme: { provider },
  portero,
  context,
}) => {
  const subject = provider.addPerson({ email: "uma@acme.example", email_verified: true });
  await provider.signIn(portero.client(), subject);
  const tabs = await openTabsAtProvider(context);
  const forceButtonOf = (tab: Page) => tab.getByRole("button", { name: "Force connection here" });
  for (const tab of tabs) {
    await allowAs(tab, subject);
    await expect(forceButtonOf(tab)).toBeVisible();
  }
  for (const [index, tab] of tabs.entries()) {
    await forceButtonOf(tab).click();
    await expectOwnPages(tabs.slice(0, index + 1), portero.url);
  }
});

test("a provider that refuses or is down is explained, and passwords still work", async ({
  acme: { provider },
  portero,
  user,
  page,
}) => {
  await page.goto("/login");
  await leaveForProvider(page);
  await page.getByRole("button", { name: "Deny" }).click();
  await expect(page.getByText("The identity provider refused the sign-in")).toBeVisible();
  await expectAccessible(page);

  // The provider goes down just as it sends the browser back.
  const start = await page.request.get("/auth/oidc/start", { maxRedirects: 0 });
  const answer = await provider.visit(start.headers().location!, provider.addPerson());
  await provider.stop();
  await page.goto(answer);
  await expect(page.getByText("The identity provider cannot be reached.")).toBeVisible();
  await signIn(page, portero, user);
  await provider.start();
});
