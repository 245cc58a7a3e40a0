import { once } from "node:events";
import { connect, createServer, type Socket } from "node:net";
import { pipeline } from "node:stream";
import { expect, expectAccessible, mutate, signIn, test } from "./fixtures";

const NAME = "Colegio <Peña> del Río & Sol";
const HELP = "Ask at the front office, or call 555 0100";
const SVG = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 240 80" onload="console.error('ran')">
<script>console.error("ran")</script><circle cx="40" cy="40" r="34" fill="#e0a800"/>
<text x="84" y="54" font-size="40" font-family="serif" fill="#14213d">Peña</text></svg>`;

// The server is shared with other files.
test.afterEach(async ({ portero }) => {
  for (const table of ["organisation", "disabled_features"])
    await portero.sql("DELETE FROM ??", [table]);
});

test("an admin makes the pages the organisation's own", async ({ adminPage: page, openPage }) => {
  await page.goto("/admin/organisation");
  const logo = page.getByLabel("Logo", { exact: true });
  await logo.setInputFiles({
    name: "notes.png",
    mimeType: "image/png",
    buffer: Buffer.from("text"),
  });
  await expect(page.getByText("“notes.png” could not be read as an image.")).toBeVisible();
  await logo.setInputFiles({
    name: "logo.svg",
    mimeType: "image/svg+xml",
    buffer: Buffer.from(SVG),
  });
  await expect(page.getByAltText("The chosen logo")).toBeVisible();
  await page.getByLabel("Name", { exact: true }).fill(NAME);
  await page.getByLabel("Help line").fill(HELP);
  await page.getByLabel("Accent colour").fill("yellow");
  await page.getByRole("button", { name: "Save" }).click();
  await expect(page.getByText("Enter a colour such as #1c5a48.")).toBeVisible();
  await page.getByLabel("Accent colour").fill("#FFD400");
  await page.getByRole("button", { name: "Save" }).click();
  await expect(page.getByRole("banner").getByRole("link", { name: NAME })).toBeVisible();
  await expect(page).toHaveTitle(`Organisation · ${NAME}`);
  await expectAccessible(page);

  const visitor = await openPage({ colorScheme: "dark" });
  await visitor.goto("/login");
  await expect(visitor).toHaveTitle(`Welcome back · ${NAME}`);
  await expect(visitor.getByText(HELP)).toBeVisible();
  await expect(visitor.locator("main img")).toHaveJSProperty("naturalHeight", 128);
  await expect(visitor.locator("button[type=submit]")).toHaveCSS(
    "background-color",
    "rgb(255, 212, 0)",
  );
  await expectAccessible(visitor);

  await page.goto("/admin/audit");
  await expect(page.getByText(`Name: – → ${NAME}`)).toBeVisible();
});

test("the home page has a tile for each app that the person may open", async ({
  adminPage,
  userPage: page,
  portero,
}) => {
  const { id } = await mutate(adminPage, portero, "admin.groups.create", { name: "Payroll staff" });
  const created = [];
  for (const app of [
    { name: "Library", origins: ["https://library.example.org"] },
    { name: "Payroll", origins: ["https://payroll.example.org"], groupIds: [id] },
  ])
    created.push(await mutate(adminPage, portero, "admin.apps.create", app));
  await page.goto("/");
  const tiles = page.getByRole("region", { name: "Your apps" });
  await expect(tiles.getByRole("link", { name: "Library" })).toHaveAttribute(
    "href",
    "https://library.example.org",
  );
  await expect(tiles).not.toContainText("Payroll");
  await expectAccessible(page);
  for (const { app } of created)
    await mutate(adminPage, portero, "admin.apps.delete", { appId: app.id });
  await mutate(adminPage, portero, "admin.groups.delete", { groupId: id });
});

test("the admin's tabs stay in one row on a phone, with the current one in view", async ({
  adminPage: page,
}) => {
  await page.setViewportSize({ width: 320, height: 640 });
  await page.goto("/admin/organisation");
  const tabs = page.getByRole("navigation", { name: "Administration" }).getByRole("link");
  await expect(tabs.filter({ hasText: "Organisation" })).toBeInViewport({ ratio: 0.95 });
  const tops = await tabs.evaluateAll((links) =>
    links.map((link) => link.getBoundingClientRect().top),
  );
  expect(new Set(tops).size).toBe(1);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(320);
  await tabs.first().click();
  await expect(page).toHaveURL("/admin");
});

test("the overview's checklist ticks itself, and can be hidden", async ({ launch, openPage }) => {
  const portero = await launch();
  const page = await signIn(await openPage(), portero, portero.seeded.admin);
  await page.goto(`${portero.url}/admin`);
  const checklist = page.getByRole("region", { name: "First steps" });
  await expect(checklist).toContainText("1 of 4 done");
  await expectAccessible(page);
  await mutate(page, portero, "admin.apps.create", { name: "Wiki", origins: [] });
  await page.reload();
  await expect(checklist).toContainText("2 of 4 done");
  await checklist.getByRole("button", { name: "Hide for good" }).click();
  await expect(checklist).toBeHidden();
});

/** A way to the database that can be cut, since the database server is shared with other tests. */
async function openRelay(databaseUrl: string) {
  const url = new URL(databaseUrl);
  const socketPath = url.searchParams.get("socketPath");
  const target = socketPath ? { path: socketPath } : { host: url.hostname, port: Number(url.port) };
  const sockets: Socket[] = [];
  const relay = createServer((socket) => {
    sockets.push(socket);
    pipeline(socket, connect(target), socket, () => {});
  });
  await once(relay.listen(0, "127.0.0.1"), "listening");
  url.host = `127.0.0.1:${relay.address().port}`;
  url.searchParams.delete("socketPath");
  function cut() {
    relay.close();
    for (const socket of sockets) socket.destroy();
  }
  return { url: url.href, cut };
}

test("another node shows the organisation, also with the database down", async ({
  adminPage,
  portero,
  launch,
  page,
}) => {
  await mutate(adminPage, portero, "admin.organisation.update", { name: NAME, helpLine: HELP });
  const relay = await openRelay(portero.env.DATABASE_URL);
  const node = await launch({
    seed: false,
    env: { DATABASE_URL: relay.url, DATA_DIR: portero.env.DATA_DIR },
  });
  relay.cut();
  expect((await page.request.get(`${node.url}/readyz`)).status()).toBe(503);
  expect((await page.goto(`${node.url}/login`))?.status()).toBe(200);
  await expect(page).toHaveTitle(`Welcome back · ${NAME}`);
  await expect(page.getByText(HELP)).toBeVisible();
});
