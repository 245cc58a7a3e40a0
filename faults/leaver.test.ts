import { chromium, type Page } from "playwright";
import { expect as see } from "playwright/test";
import { expect, test } from "vitest";
import { writeProxySnippets } from "@/contract/proxy-snippets";
import { createEmptyDatabase } from "@/testing/database";
import { PASSWORD } from "@/testing/population";
import { findFreePort, runPortero, startPortero } from "@/testing/portero-process";
import { openReceiver } from "@/testing/receiver";
import { createBrowser } from "@/testing/test-browser";
import { verifyWebhook } from "@/testing/webhooks";
import { ensureBrowser, findBrowser } from "../scripts/lib/browser.js";
import { ensurePagesBuilt } from "../scripts/lib/build.js";
import { addPopulation, byCookie, byToken, settingsFor, verify, visitor } from "./lib/deployment";
import { startExpressExample } from "./lib/examples";
import { startProxy } from "./lib/proxies";
import { startSchoolApp } from "./lib/school-app";
import { testScope } from "./lib/scope";

const PATIENCE = { timeout: 60_000 };

/** Portero, an app behind nginx, the Express example on OpenID Connect, a webhook and a SCIM key. */
async function deploy() {
  await ensureBrowser();
  await ensurePagesBuilt();
  const scope = testScope();
  const database = await createEmptyDatabase();
  scope.defer(database.drop);
  const population = await addPopulation(scope, database, 0);
  const settings = { ...settingsFor(scope, [database]), TRUSTED_PROXIES: "127.0.0.1" };
  const portero = await startPortero(settings, []);
  scope.defer(() => portero.stop("SIGKILL"));
  const { admin } = byCookie(portero, population.admin).api;

  const [school, proxyPort] = [await startSchoolApp(scope), await findFreePort()];
  const guardedUrl = `http://intranet.localhost:${proxyPort}`;
  const guarded = await admin.apps.create.mutate({ name: "Intranet", origins: [guardedUrl] });
  const sites = writeProxySnippets("nginx", {
    portero: { appUrl: portero.url, hostAndPort: `127.0.0.1:${portero.port}` },
    app: { id: guarded.app.id, origins: [guardedUrl], hostAndPort: `127.0.0.1:${school.port}` },
  });
  await startProxy(scope, "nginx", proxyPort, `${sites.portero}\n${sites.app}`);

  const port = await findFreePort();
  const oidcUrl = `http://wiki.localhost:${port}`;
  const oidc = {
    redirectUris: [`${oidcUrl}/callback`],
    backchannelLogoutUri: `http://localhost:${port}/backchannel-logout`,
  };
  const { app, secret } = await admin.apps.create.mutate({ name: "Wiki", oidc });
  await startExpressExample(scope, { issuer: portero.url, id: app.id, secret, url: oidcUrl, port });

  const receiver = await openReceiver();
  scope.defer(receiver.stop);
  const hook = await admin.webhooks.create.mutate({ url: receiver.url, kinds: ["user.disabled"] });
  const created = await runPortero(
    "key create --name Entra --scope scim --json".split(" "),
    settings,
  );
  const directory = createBrowser(portero.url, portero.url, {
    token: JSON.parse(created.stdout).key,
  });

  const args = ["--disable-gpu", "--disable-quic"];
  const browser = await chromium.launch({ executablePath: await findBrowser(), args });
  scope.defer(() => browser.close());
  return {
    portero,
    admin,
    browser,
    guardedUrl,
    oidcUrl,
    readWebhooks: () => receiver.calls.map((call) => verifyWebhook(hook.secret, call)),
    readLogouts: async () => (await admin.logouts.list.query({ appId: app.id })).items,
    async scim(method: string, path: string, body: object) {
      const headers = { "content-type": "application/scim+json" };
      const answer = await directory.fetch(`/scim/v2${path}`, {
        method,
        headers,
        body: JSON.stringify(body),
      });
      return { status: answer.status, body: await answer.json() };
    },
  };
}

async function submitPassword(page: Page, email: string) {
  await page.getByLabel("Email").fill(email);
  await page.getByLabel("Password", { exact: true }).fill(PASSWORD);
  await page.getByRole("button", { name: "Sign in", exact: true }).click();
}

test("a SCIM request cuts a leaver off from their tab, phone and apps, and a webhook says so", async () => {
  const { portero, admin, browser, guardedUrl, oidcUrl, scim, readWebhooks, readLogouts } =
    await deploy();

  // The directory adds Robin, who chooses a password.
  const email = "robin@example.org";
  const { body: robin } = await scim("POST", "/Users", {
    schemas: ["urn:ietf:params:scim:schemas:core:2.0:User"],
    userName: email,
    displayName: "Robin Hale",
    emails: [{ type: "work", value: email, primary: true }],
    active: true,
  });
  const { temporaryPassword } = await admin.users.resetPassword.mutate({ userId: robin.id });
  const { auth } = visitor(portero).api;
  await auth.login.mutate({ email, password: temporaryPassword! });
  await auth.setPassword.mutate({ newPassword: PASSWORD });
  await auth.logout.mutate();

  // Robin is at work in three tabs and on the phone.
  const context = await browser.newContext({ locale: "en-US" });
  context.setDefaultTimeout(PATIENCE.timeout);
  const [tab, intranet, wiki] = [
    await context.newPage(),
    await context.newPage(),
    await context.newPage(),
  ];
  await tab.goto(`${portero.url}/account`);
  await submitPassword(tab, email);
  await tab.waitForURL(`${portero.url}/account`);
  await intranet.goto(guardedUrl);
  await see(intranet.getByRole("heading")).toHaveText(`Hello ${robin.id}`, PATIENCE);
  await wiki.goto(oidcUrl);
  await see(wiki.getByText("Signed in as Robin Hale")).toBeVisible(PATIENCE);
  const issued = await visitor(portero).post("/token/create", {
    email,
    password: PASSWORD,
    device_id: "phone",
  });
  const phone = byToken(portero, (await issued.json()).data);
  expect(await verify(phone)).toBe(200);
  await see(tab.getByText(email).first()).toBeVisible(PATIENCE);
  expect(readWebhooks()).toEqual([]);

  // Robin leaves, in the words that Entra uses.
  const patched = await scim("PATCH", `/Users/${robin.id}`, {
    schemas: ["urn:ietf:params:scim:api:messages:2.0:PatchOp"],
    Operations: [{ op: "Replace", path: "active", value: "False" }],
  });
  expect(patched).toMatchObject({ status: 200, body: { active: false } });

  // These two ask Portero, so their very next request is refused.
  const signInPage = new RegExp(`^${portero.url}/login\\?`);
  const refused = await phone.fetch("/auth/verify");
  expect([refused.status, (await refused.json()).error.reason]).toEqual([403, "account_disabled"]);
  await intranet.reload();
  expect(intranet.url()).toMatch(signInPage);

  // The open tab and the other app are told. Nobody touches the tab.
  await see(tab.getByText("An administrator disabled your account.")).toBeVisible(PATIENCE);
  await see(tab.getByText(email)).toHaveCount(0);
  await expect
    .poll(readLogouts, PATIENCE)
    .toMatchObject([{ reason: "user_disabled", status: "sent" }]);
  await wiki.reload();
  expect(wiki.url()).toMatch(signInPage);

  await expect.poll(readWebhooks, PATIENCE).toMatchObject([
    {
      type: "user.disabled",
      data: { subject: { id: robin.id, email }, apiKey: { name: "Entra" } },
    },
  ]);

  await submitPassword(wiki, email);
  await see(wiki.getByRole("alert").filter({ hasText: /disabled/ })).toBeVisible(PATIENCE);
});
