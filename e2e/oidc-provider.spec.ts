import { once } from "node:events";
import type { AddressInfo } from "node:net";
import express from "express";
import openidConnect from "express-openid-connect";
import type { Page } from "playwright/test";
import { test as base, expect, expectAccessible, mutate } from "./fixtures";
import { submitLogin } from "./sign-in-steps";

/** An Express app with the stock library. It is another site than Portero, which is `localhost`. */
const test = base.extend<{ appUrl: string }>({
  async appUrl({ adminPage, portero }, use) {
    const app = express();
    const server = app.listen(0, "127.0.0.1");
    await once(server, "listening");
    const baseURL = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
    const oidc = { redirectUris: [`${baseURL}/callback`], postLogoutRedirectUris: [baseURL] };
    const made = await mutate(adminPage, portero, "admin.apps.create", {
      name: "Grades <b>",
      oidc,
    });
    app.use(
      openidConnect.auth({
        ...{ baseURL, issuerBaseURL: portero.url, secret: "a secret for the app's own cookie" },
        ...{ clientID: made.app.id, clientSecret: made.secret },
        ...{ authRequired: false, idpLogout: true, enableTelemetry: false },
        authorizationParams: { response_type: "code", scope: "openid email profile" },
      }),
    );
    app.get("/enter", ({ query }, response) =>
      response.oidc.login({ returnTo: "/", authorizationParams: { ...query } as object }),
    );
    app.get("/", ({ oidc: { user } }, response) => {
      response.send(`<link rel="icon" href="data:,"><h1>${user?.email ?? "Nobody"}</h1>`);
    });
    await use(baseURL);
    server.close().closeAllConnections();
  },
});

const heading = (page: Page) => page.getByRole("heading", { level: 1 });
const press = (page: Page, name: string) => page.getByRole("button", { name, exact: true }).click();

test("an app signs a user in through the takeover dialog, asks again, and signs them out", async ({
  page,
  appUrl,
  user,
  userPage: _elsewhere,
}) => {
  await page.goto(`${appUrl}/enter?${new URLSearchParams({ login_hint: user.email })}`);
  await expect(page.getByText("Sign in to continue to Grades <b>.")).toBeVisible();
  await expect(page.getByLabel("Email address or user name")).toHaveValue(user.email);
  await submitLogin(page, user);
  await press(page, "Force connection here");
  await expect(heading(page)).toHaveText(user.email);

  await page.goto(`${appUrl}/enter?prompt=login`);
  await expect(page.getByText("Grades <b> asks for a fresh proof")).toBeVisible();
  await page.getByLabel("Password", { exact: true }).fill(user.password);
  await expectAccessible(page);
  await press(page, "Confirm");
  await expect(heading(page)).toHaveText(user.email);

  await page.goto(`${appUrl}/logout`);
  await expect(heading(page)).toHaveText("Nobody");
  await page.goto(`${appUrl}/enter`);
  await expect(page.getByText("You have signed out.")).toBeVisible();
});

test("a user changes account for an app, and confirms a sign-out that names no session", async ({
  userPage: page,
  appUrl,
  portero,
}) => {
  const other = await portero.createAccount();
  await page.goto(`${appUrl}/enter?prompt=select_account`);
  await press(page, "Sign out and use another account");
  const request = page.waitForRequest(/\/oidc\/authorize/);
  await submitLogin(page, other);
  await expect(heading(page)).toHaveText(other.email);

  // The app's answer to a form is of no interest here: only that the browser sends it.
  const url = new URL((await request).url());
  url.searchParams.set("response_mode", "form_post");
  url.searchParams.delete("prompt");
  await page.route(`${appUrl}/callback`, (route) =>
    route.fulfill({ contentType: "text/html", body: `<h1>${route.request().postData()}</h1>` }),
  );
  await page.goto(url.href, { waitUntil: "commit" });
  await expect(heading(page)).toHaveText(/^code=/);

  const client_id = url.searchParams.get("client_id") ?? "";
  const query = new URLSearchParams({ client_id, post_logout_redirect_uri: appUrl });
  await page.goto(`/oidc/logout?${query}`);
  await expect(page.getByText("Grades <b> asks to end your session")).toBeVisible();
  await expectAccessible(page);
  await press(page, "Sign out");
  await expect(page).toHaveURL(appUrl);
  await page.goto("/");
  await expect(page.getByText("You have signed out.")).toBeVisible();
});

test("an admin rotates the signing key", async ({ adminPage: page }) => {
  await page.request.get("/oidc/jwks");
  await page.goto("/admin/apps");
  const keys = page.getByRole("region", { name: "Signing keys" });
  await keys.getByRole("button", { name: "Rotate" }).click();
  await page.getByRole("dialog").getByRole("button", { name: "Rotate" }).click();
  await expect(keys.getByRole("listitem")).toHaveText([/Next/, /In use/]);
  await expectAccessible(page);
});

test("an admin connects Grafana by its preset, and then a public client", async ({
  adminPage: page,
  portero,
}) => {
  const dialog = page.getByRole("dialog");
  const row = page.getByRole("listitem").filter({ hasText: "Grafana" });
  const ini = dialog.getByLabel("grafana.ini");
  async function choose(action: string) {
    await press(page, "Actions for Grafana");
    await page.getByRole("menuitem", { name: action }).click();
  }
  async function readCredentials() {
    await expect(ini).toContainText("portero_secret_");
    const lines = (await ini.innerText()).split("\n").map((line) => line.split(" = "));
    const { client_id, client_secret } = Object.fromEntries(lines);
    return { client_id, client_secret, token: "unknown" };
  }
  const statusWith = async (form: Record<string, string>) =>
    (await page.request.post("/oidc/introspect", { form })).status();

  await page.goto("/admin/apps");
  await press(page, "Register an app");
  await dialog.getByRole("radio", { name: "Grafana" }).check();
  await dialog.getByLabel("URL of Grafana").pressSequentially("ops.example.org/charts/");
  await expect(dialog.getByLabel("Redirect URIs")).toHaveValue(
    "https://ops.example.org/charts/login/generic_oauth",
  );
  await press(page, "Add its origin");
  await expect(dialog.getByLabel("Origins")).toHaveValue("https://ops.example.org");
  await dialog.getByLabel("Idle timeout").selectOption("3600");
  await expectAccessible(page);
  await press(page, "Register");
  const first = await readCredentials();
  await expect(ini).toContainText(`token_url = ${portero.url}/oidc/token`);
  await expect(dialog).toContainText("never been run against a real one");
  await expectAccessible(page);
  await press(page, "Done");

  await row.getByRole("button", { name: "Set up sign-in" }).click();
  await expect(ini).toContainText("client_secret = YOUR_SECRET");
  await press(page, "Done");
  await choose("Make a new secret");
  await dialog.getByRole("button", { name: "Make a new secret" }).click();
  const second = await readCredentials();
  await press(page, "Done");
  expect([await statusWith(first), await statusWith(second)]).toEqual([401, 200]);

  await choose("Edit");
  await expect(dialog.getByLabel("URL of Grafana")).toHaveValue("https://ops.example.org/charts");
  await expect(dialog.getByLabel("Idle timeout")).toHaveValue("3600");
  await dialog.getByRole("radio", { name: "Other" }).check();
  await dialog.getByLabel("Redirect URIs").fill("org.example.app:/done\nlocalhost:3000/done");
  await press(page, "Save");
  await expect(dialog.getByRole("alert")).toContainText("“localhost:3000/done” is not a whole URL");
  await dialog.getByLabel("Redirect URIs").fill("org.example.app:/done");
  await press(page, "Save");
  await expect(dialog.getByLabel("Redirect URIs")).toHaveAccessibleDescription(/Only a public/);
  await dialog.getByRole("switch", { name: "Public client" }).check();
  await press(page, "Save");
  await expect(row).not.toContainText("Secret made on");
  await row.getByRole("button", { name: "Set up sign-in" }).click();
  await expect(dialog.getByLabel("Client id")).toHaveText(first.client_id);
  await expect(dialog.getByLabel("Client secret")).toHaveCount(0);
});
