import type { Page } from "playwright/test";
import { startIdentityProvider, type TestProvider } from "@/testing/identity-provider";
import { findFreePort } from "@/testing/portero-process";
import { test as base, expect, expectAccessible, signIn } from "./fixtures";
import { launchPortero } from "./portero";

type Acme = { provider: TestProvider; port: number };

// This file's server has a provider, and the two must know each other's address from the start.
const test = base.extend<object, { acme: Acme }>({
  acme: [
    // biome-ignore lint/correctness/noEmptyPattern: Playwright reads dependencies from this pattern.
    async ({}, use) => {
      const port = await findFreePort();
      const provider = await startIdentityProvider(`http://localhost:${port}`);
      await use({ provider, port });
      await provider.stop();
    },
    { scope: "worker" },
  ],
  portero: [
    async ({ acme: { provider, port } }, use) => {
      const creation = { OIDC_ALLOWED_DOMAINS: "acme.example", OIDC_CREATE_USERS: "true" };
      const env = { ...provider.env, ...creation, PORT: String(port) };
      const portero = await launchPortero({ env });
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

test("a linked identity signs in, through the conflict dialog", async ({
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
