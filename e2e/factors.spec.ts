import { TOTP } from "otpauth";
import type { Locator, Page } from "playwright/test";
import { expect, expectAccessible, signIn, test } from "./fixtures";
import type { Account, Portero } from "./portero";

/** Chromium's virtual authenticator. It answers every request at once, autofill's included. */
async function plugInAuthenticator(page: Page) {
  const devTools = await page.context().newCDPSession(page);
  await devTools.send("WebAuthn.enable");
  const options = {
    protocol: "ctap2",
    transport: "internal",
    hasResidentKey: true,
    hasUserVerification: true,
    isUserVerified: true,
  } as const;
  const id = await devTools.send("WebAuthn.addVirtualAuthenticator", { options });
  return {
    setVerifies: (isUserVerified: boolean) =>
      devTools.send("WebAuthn.setUserVerified", { ...id, isUserVerified }),
  };
}

/** Makes the page's browser one that has no passkey autofill, from its next page on. */
function turnAutofillOff(page: Page) {
  return page.addInitScript(() => {
    if (!("PublicKeyCredential" in window)) return;
    PublicKeyCredential.isConditionalMediationAvailable = async () => false;
  });
}

const button = (within: Page | Locator, name: string) =>
  within.getByRole("button", { name, exact: true });

async function givePassword(page: Page, { email, password }: Account) {
  await page.getByLabel("Email address").fill(email);
  await page.getByLabel("Password", { exact: true }).fill(password);
  await button(page, "Sign in").click();
}

async function signOut(page: Page) {
  await page.goto("about:blank");
  await page.context().clearCookies();
}

async function enterFirstCode(page: Page) {
  await expect(page.getByRole("img", { name: "QR code" })).toBeVisible();
  const key = await page.getByLabel("Or type this key into the app").innerText();
  await expectAccessible(page);
  const code = new TOTP({ secret: key.replaceAll(" ", "") }).generate();
  await page.getByLabel("Verification code").fill(code.replace(/^.../, "$& "));
  await button(page, "Turn on").click();
}

async function saveRecoveryCodes(page: Page) {
  const codes = (await page.getByRole("status", { name: "Recovery codes" }).innerText()).split(
    "\n",
  );
  expect(codes).toHaveLength(10);
  await button(page, "I have saved them").click();
  return codes;
}

async function setPolicy(portero: Portero, changes: object) {
  await (await portero.adminApi()).admin.policy.update.mutate(changes);
}

test("an authenticator app: set up, end other sessions, recover, remove", async ({
  portero,
  user,
  userPage: page,
  openPage,
}) => {
  await setPolicy(portero, { maxBrowserSessions: null });
  const other = await signIn(await openPage(), portero, user);
  await other.goto("/account");
  await page.goto("/account");
  const section = page.getByRole("region", { name: "Two-step verification" });
  await button(section, "Set up").click();
  await enterFirstCode(page);
  const [recoveryCode] = await saveRecoveryCodes(page);
  const offer = page.getByRole("dialog", { name: "End your other sessions?" });
  await expect(offer).toContainText("1 other browser");
  await button(offer, "End them").click();

  await expect(other).toHaveURL(/\/login/);
  await givePassword(other, user);
  await other.getByLabel("Verification code").fill("000000");
  await button(other, "Verify").click();
  await expect(other.getByText("check that your phone's clock")).toBeVisible();
  await button(other, "Use a recovery code").click();
  await other.getByLabel("Recovery code").fill(recoveryCode!);
  await button(other, "Verify").click();
  await expect(other.getByText("9 codes left.")).toBeVisible();

  await button(section, "Remove").click();
  await button(page.getByRole("dialog"), "Remove").click();
  await expect(section).toContainText("Off");
});

test("a passkey: add, name, sign in three ways, re-authenticate, remove", async ({
  portero,
  user,
  userPage: page,
}) => {
  await setPolicy(portero, { maxBrowserSessions: null });
  const authenticator = await plugInAuthenticator(page);
  const section = page.getByRole("region", { name: "Passkeys" });
  const dialog = page.getByRole("dialog");
  await page.goto("/account");
  await button(section, "Add a passkey").click();
  await dialog.getByLabel("Name").fill("Laptop");
  await button(dialog, "Continue").click();
  await saveRecoveryCodes(page);
  await button(section, "Rename").click();
  await dialog.getByLabel("Name").fill("<b>Desk</b>");
  await button(dialog, "Save").click();
  await expect(section).toContainText("<b>Desk</b>");
  await expectAccessible(page);

  await test.step("by autofill", async () => {
    await signOut(page);
    await page.goto("/login?next=/account");
    await expect(section).toContainText("Used");
  });

  await test.step("by its button, with user verification only", async () => {
    await signOut(page);
    await turnAutofillOff(page);
    await page.goto("/login?next=/account");
    await authenticator.setVerifies(false);
    await button(page, "Use a passkey").click();
    await expect(page.getByText("No passkey was used")).toBeVisible();
    await authenticator.setVerifies(true);
    await button(page, "Use a passkey").click();
    await expect(section).toBeVisible();
  });

  await test.step("after the password", async () => {
    await signOut(page);
    await page.goto("/login?next=/account");
    await givePassword(page, user);
    await expect(page.getByRole("heading", { name: "Two-step verification" })).toBeVisible();
    await button(page, "Use a passkey").click();
    await expect(section).toBeVisible();
  });

  await portero.sql("UPDATE browser_sessions SET proved_at = '2000-01-01' WHERE user_id = ?", [
    user.id,
  ]);
  await button(section, "Remove").click();
  await button(dialog, "Remove").click();
  await button(
    page.getByRole("dialog", { name: "Confirm that it is you" }),
    "Use a passkey",
  ).click();
  await expect(section).toContainText("You have no passkeys.");
});

for (const method of ["Use an authenticator app", "Add a passkey"]) {
  test(`a required second factor is set up during sign-in: ${method}`, async ({
    portero,
    user,
    page,
  }) => {
    await setPolicy(portero, { requireSecondFactor: "everyone" });
    await plugInAuthenticator(page);
    await turnAutofillOff(page);
    await page.goto("/account");
    await givePassword(page, user);
    await button(page, method).click();
    if (method === "Use an authenticator app") await enterFirstCode(page);
    await saveRecoveryCodes(page);
    await expect(page.getByText("10 codes left.")).toBeVisible();
  });
}
