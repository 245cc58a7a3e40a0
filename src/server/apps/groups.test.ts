import { expect, onTestFinished, test, vi } from "vitest";
import { updateApp } from "@/core/apps/registry";
import { listEvents } from "@/core/audit/list";
import { listAccessLog } from "@/core/device-tokens/access-log";
import { deleteGroup, updateGroup } from "@/core/groups/groups";
import { addGroup } from "@/testing/groups";
import { addGuardedApp, createAppBrowser, targetOf } from "@/testing/guarded-app";
import { useTestApp } from "@/testing/test-app";

const portero = useTestApp({ env: { APP_URL: "https://portero.example.org" } });

const REFUSED = "403 app_not_allowed";
const SENTENCE = "open only to certain groups";

async function verdict(browser, { id }) {
  const { status, headers } = await browser.fetch(`/auth/verify?app=${id}`);
  return `${status} ${headers.get("portero-reason") ?? ""}`.trim();
}

async function introspect({ id, secret }, token) {
  const body = new URLSearchParams({ token, client_id: id, client_secret: secret });
  return (await fetch(`${portero.url}/oauth/introspect`, { method: "POST", body })).json();
}

/** A member of one of an app's groups, with every kind of credential for it. */
async function prepare() {
  const home = await portero.signedIn();
  const [group, other] = [await addGroup(portero.core, [home.user]), await addGroup(portero.core)];
  const app = await addGuardedApp(portero, { acceptsTokens: true, groupIds: [other.id, group.id] });
  const exam = createAppBrowser(portero, app);
  await exam.enter(home);
  const token = await portero.issueToken(home.user);
  const verdicts = async () => [
    await verdict(home, app),
    await verdict(exam, app),
    await verdict(portero.browser({ token }), app),
    (await introspect(app, token)).active,
    (await home.api.account.apps.list.query()).items.some(({ id }) => id === app.id),
  ];
  return { home, group, other, app, exam, token, verdicts };
}

const ALL_ALLOWED = ["200", "200", "200", true, true];
const ALL_REFUSED = [REFUSED, REFUSED, REFUSED, false, false];

test("a change of membership holds from the next request, for every credential", async () => {
  const { home, group, verdicts } = await prepare();
  await addGroup(portero.core, [home.user]);
  expect(await verdicts()).toEqual(ALL_ALLOWED);
  await group.remove(home.user);
  expect(await verdicts()).toEqual(ALL_REFUSED);
  const { items } = await listAccessLog(portero.core, { userId: home.user.id, limit: 2 });
  expect(items.map(({ outcome }) => outcome)).toEqual(["app_not_allowed", "app_not_allowed"]);
  await group.add(home.user);
  expect(await verdicts()).toEqual(ALL_ALLOWED);
});

test("an app whose last group is deleted is open to nobody until an admin says otherwise", async () => {
  const { group, other, app, verdicts } = await prepare();
  for (const { id } of [group, other]) await deleteGroup(portero.core, {}, id);
  expect(await updateApp(portero.core, {}, app.id, { name: "Renamed" })).toMatchObject({
    limitedToGroups: true,
    groupIds: [],
  });
  expect(await verdicts()).toEqual(ALL_REFUSED);
  await updateApp(portero.core, {}, app.id, { groupIds: [] });
  expect(await verdicts()).toEqual(ALL_ALLOWED);
});

test("someone outside gets a page that says so, and no way round again", async () => {
  const { home, group, app, exam } = await prepare();
  await group.remove(home.user);
  const admin = await portero.signedIn({ role: "admin" });
  const handover = targetOf(await createAppBrowser(portero, app).open());
  for (const page of [await exam.open("/", { accept: "text/html" }), await admin.fetch(handover)]) {
    expect([page.status, page.headers.get("location")]).toEqual([403, null]);
    expect(await page.text()).toContain(SENTENCE);
  }
});

test("apps are told the user's groups, whatever their names", async () => {
  const { home, group, app, exam, token } = await prepare();
  await updateGroup(portero.core, {}, group.id, { name: "1º A, 100%" });
  await addGroup(portero.core, [home.user], { name: "Staff" });
  for (const browser of [home, exam, portero.browser({ token })]) {
    const { headers } = await browser.fetch(`/auth/verify?app=${app.id}`);
    expect(headers.get("remote-groups")).toBe("1%C2%BA%20A%2C%20100%25,Staff");
  }
  expect((await introspect(app, token)).groups).toEqual(["1º A, 100%", "Staff"]);
  const { headers } = await (await portero.signedIn()).fetch("/auth/verify");
  expect(headers.get("remote-groups")).toBe("");
});

test("groups add no query to a check", async () => {
  const { home, exam } = await prepare();
  await addGroup(portero.core, [home.user], { policy: { ipBinding: "enforce" } });
  await exam.status();
  const connect = vi.spyOn(portero.core.pool, "connect");
  onTestFinished(() => connect.mockRestore());
  expect((await home.fetch("/auth/verify")).status).toBe(200);
  expect(connect).toHaveBeenCalledTimes(1);
  expect(await exam.status()).toBe(200);
  expect(connect).toHaveBeenCalledTimes(3);
});

test("an app's groups must exist, and changes to them are audited", async () => {
  const { apps } = (await portero.signedIn({ role: "admin" })).api.admin;
  const [first, second] = [await addGroup(portero.core), await addGroup(portero.core)];
  const { app } = await apps.create.mutate({ name: "Wiki", origins: [], groupIds: [first.id] });
  await expect(
    apps.update.mutate({ appId: app.id, groupIds: [second.id, "nothing"] }),
  ).rejects.toMatchObject({ data: { reason: "not_found" } });
  await apps.update.mutate({ appId: app.id, groupIds: [second.id, second.id] });

  const listed = (await apps.list.query()).items.find(({ id }) => id === app.id);
  expect(listed).toMatchObject({ groupIds: [second.id], groups: [{ name: second.name }] });
  expect((await listEvents(portero.core, { everyone: true, limit: 3 })).items).toMatchObject([
    { kind: "app.group_removed", details: { appId: app.id, groupId: first.id } },
    { kind: "app.group_added", details: { groupId: second.id } },
    { kind: "app.group_added", details: { groupId: first.id } },
  ]);
});
