import { expect, onTestFinished, test, vi } from "vitest";
import { MAX_PATH_RULE_GROUPS, MAX_PATH_RULES, MAX_RULE_PATH_LENGTH } from "@/contract/limits";
import { pathRulesSchema } from "@/contract/path-rules";
import { deleteGroup } from "@/core/groups/groups";
import { MINUTE_MS } from "@/platform/clock";
import { addGroup } from "@/testing/groups";
import { addGuardedApp, createAppBrowser } from "@/testing/guarded-app";
import { useTestApp } from "@/testing/test-app";
import { reasonOf, refusalOf } from "@/testing/test-browser";

const portero = useTestApp();

async function enter(rules, details = {}) {
  const app = await addGuardedApp(portero, { ...details, pathRules: pathRulesSchema.parse(rules) });
  const [home, exam] = [await portero.signedIn(), createAppBrowser(portero, app)];
  await exam.enter(home, "/quiz");
  return { app, home, exam };
}

async function verdict(browser, path, sent = {}) {
  const { status, headers } = await browser.open(path, sent);
  return `${status} ${headers.get("portero-reason") ?? ""}`.trim();
}

test("rules are tidied, kept through other edits, and audited one by one", async () => {
  const { api } = await portero.signedIn({ role: "admin" });
  const { id, name } = await addGroup(portero.core);
  const staff = { path: " /staff/* ", access: "admins" };
  const { app } = await api.admin.apps.create.mutate({
    name: "Marks",
    pathRules: [staff, { path: "/a%C3%B1o/", access: "groups", groupIds: [id, id] }],
  });
  expect(app.pathRules).toEqual([
    { path: "/staff", access: "admins", groupIds: [], groups: [], background: false },
    { path: "/año", access: "groups", groupIds: [id], groups: [{ id, name }], background: false },
  ]);
  const renamed = await api.admin.apps.update.mutate({ appId: app.id, name: "Grades" });
  expect(renamed.pathRules).toEqual(app.pathRules);
  // What was read can be sent back.
  await api.admin.apps.update.mutate({ appId: app.id, pathRules: app.pathRules });

  const pathRules = [staff, { path: "/poll", background: true }];
  await api.admin.apps.update.mutate({ appId: app.id, pathRules });
  const events = (await api.admin.audit.list.query()).items
    .filter(({ kind, details }) => kind.includes("path_rule") && details.appId === app.id)
    .map(({ kind, details }) => `${kind} ${details.path} ${details.access} ${details.groups}`);
  expect(events.toReversed()).toEqual([
    "app.path_rule_set /staff admins ",
    `app.path_rule_set /año groups ${name}`,
    `app.path_rule_removed /año groups ${name}`,
    "app.path_rule_set /poll inherited ",
  ]);
});

test("a rule that could be misread is refused, with its field", async () => {
  const { api } = await portero.signedIn({ role: "admin" });
  const create = (...pathRules) => api.admin.apps.create.mutate({ name: "Marks", pathRules });
  async function problemOf(...rules) {
    const [{ path, code }] = (await refusalOf(create(...rules))).problems;
    return `${path} ${code}`;
  }
  const access = "admins";
  for (const path of ["", "staff", "//", "/a//b", "/a/..", "/*.php", "/a?b", "/a;b", "/a%2Fb"]) {
    expect(await problemOf({ path, access }), path).toBe("pathRules.0.path invalid_path");
  }
  const path = "/a";
  expect(await problemOf({ path, access }, { path: "/Á/", access })).toBe(
    "pathRules.1.path repeated_path",
  );
  expect(await problemOf({ path })).toBe("pathRules.0.access rule_without_effect");
  expect(await problemOf({ path, background: true, role: "admin" })).toContain("unknown_field");
  expect(await problemOf({ path, access: "groups" })).toContain("groups_for_access");
  expect(await problemOf({ path, access: "users", groupIds: ["a"] })).toContain("groups_for");
  expect(await reasonOf(create({ path, access: "groups", groupIds: ["a"] }))).toBe("not_found");
});

test("the largest set of rules is stored whole", async () => {
  const groupIds = [];
  while (groupIds.length < MAX_PATH_RULE_GROUPS) groupIds.push((await addGroup(portero.core)).id);
  const pathOf = (index) => `/${index}`.padEnd(MAX_RULE_PATH_LENGTH, "語");
  const { exam } = await enter(
    Array.from({ length: MAX_PATH_RULES }, (_, index) => ({
      path: pathOf(index),
      access: "groups",
      groupIds,
    })),
  );
  expect(await verdict(exam, encodeURI(pathOf(MAX_PATH_RULES - 1)))).toBe("403 path_not_allowed");
});

test("a group's path follows its members at once, by cookie and by token", async () => {
  const group = await addGroup(portero.core);
  const rules = [{ path: "/papers", access: "groups", groupIds: [group.id] }];
  const { app, home, exam } = await enter(rules, { acceptsTokens: true });
  const device = createAppBrowser(portero, app, { token: await portero.issueToken(home.user) });
  const verdicts = async () => [await verdict(exam, "/papers"), await verdict(device, "/papers")];
  const refused = ["403 path_not_allowed", "403 token_not_allowed"];
  expect(await verdicts()).toEqual(refused);
  await group.add(home.user);
  expect(await verdicts()).toEqual(["200", "200"]);

  await deleteGroup(portero.core, {}, group.id);
  expect(await verdicts()).toEqual(refused);
  const { api } = await portero.signedIn({ role: "admin" });
  const saved = await api.admin.apps.update.mutate({ appId: app.id, pathRules: rules });
  expect(saved.pathRules).toMatchObject([{ access: "groups", groups: [] }]);
  expect(await verdicts()).toEqual(refused);
});

test("rules add no query to the two that check an app's cookie", async () => {
  const group = await addGroup(portero.core);
  const { home, exam } = await enter([{ path: "/papers", access: "groups", groupIds: [group.id] }]);
  await group.add(home.user);
  await exam.status();
  const connect = vi.spyOn(portero.core.pool, "connect");
  onTestFinished(() => connect.mockRestore());
  expect(await verdict(exam, "/papers")).toBe("200");
  expect(connect).toHaveBeenCalledTimes(2);
});

test("an open path takes anyone, and names only a user who may open the app", async () => {
  const { app, home, exam } = await enter([{ path: "/open", access: "open" }]);
  async function userAt(browser) {
    const { status, headers } = await browser.open("/open/logo");
    return [status, headers.get("remote-user")];
  }
  expect(await userAt(exam)).toEqual([200, home.user.id]);
  expect(await userAt(createAppBrowser(portero, app))).toEqual([200, ""]);
  expect(await userAt(createAppBrowser(portero, app, { token: "its.own" }))).toEqual([200, ""]);

  const headers = { "x-forwarded-uri": "/open" };
  const forAdmins = `/auth/verify?app=${app.id}&role=admin`;
  expect((await portero.browser().fetch(forAdmins, { headers })).status).toBe(401);
  expect((await exam.fetch(forAdmins, { headers })).status).toBe(403);

  const { api } = await portero.signedIn({ role: "admin" });
  const groupIds = [(await addGroup(portero.core)).id];
  await api.admin.apps.update.mutate({ appId: app.id, groupIds });
  expect(await userAt(exam)).toEqual([200, ""]);
});

test.each([
  ["a rule", "/api/poll/7", {}],
  ["a header", "/api/save", { "x-portero-background": "1" }],
])("polling that %s marks as background lets the session time out", async (_, path, headers) => {
  const rules = [{ path: "/api/poll", background: true }];
  const [idle, working] = [await enter(rules), await enter(rules)];
  const poll = () => verdict(idle.exam, path, { ...headers, "sec-fetch-dest": "empty" });
  for (const expected of ["200", "401 not_signed_in"]) {
    portero.clock.advance(20 * MINUTE_MS);
    expect(await poll()).toBe(expected);
    expect(await verdict(working.exam, "/api/save")).toBe("200");
  }
});
