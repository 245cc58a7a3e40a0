import { expect, test } from "vitest";
import { setManagers } from "@/core/groups/managers";
import { addMs, HOUR_MS, MINUTE_MS } from "@/platform/clock";
import { ACCESS_CASES, type AccessCase } from "@/testing/access-cases";
import { addApiKey } from "@/testing/api-keys";
import { addGroup } from "@/testing/groups";
import { addOidcApp } from "@/testing/oidc-client";
import { useTestApp } from "@/testing/test-app";
import type { TestBrowser } from "@/testing/test-browser";
import { PROCEDURES } from "./handler";

const app = useTestApp();

type Caller = Pick<TestBrowser, "fetch" | "post">;

const CASES = Object.entries(ACCESS_CASES);
/** With a session, one of these would end it and the other would never answer. */
const WITH_SESSION = CASES.filter(([path]) => !["auth.logout", "auth.watch"].includes(path));
const GUARD_REASONS = [
  "not_signed_in",
  "token_not_allowed",
  "key_not_allowed",
  "manager_required",
  "admin_required",
  "reauthentication_required",
];

async function reasonFor(caller: Caller, path: string, input: unknown) {
  const response =
    PROCEDURES.get(path)?._def.type === "mutation"
      ? await caller.post(`/api/trpc/${path}`, input)
      : await caller.fetch(`/api/trpc/${path}?input=${encodeURIComponent(JSON.stringify(input))}`);
  return /"reason":"(\w+)"/.exec(response.ok ? "" : await response.text())?.[1] ?? "answered";
}

/** Guards run before input is parsed, so an input that nothing accepts shows who gets past them. */
async function expectRefusals(
  caller: Caller,
  cases: typeof CASES,
  refusalFor: (access: AccessCase) => string | false | undefined,
) {
  const [found, expected] = [{}, {}];
  for (const [path, access] of cases) {
    const reason = await reasonFor(caller, path, "?");
    found[path] = GUARD_REASONS.includes(reason) ? reason : "let through";
    expected[path] = refusalFor(access) || "let through";
  }
  expect(found).toEqual(expected);
}

async function addClass() {
  const [manager, member] = [await app.signedIn(), await app.signedIn()];
  const group = await addGroup(app.core, [member.user]);
  await setManagers(app.core, {}, group.id, [manager.user.id]);
  const [session] = (await member.api.account.sessions.list.query()).items;
  const later = (hours: number) => addMs(app.clock.now(), hours * HOUR_MS).toISOString();
  const exam = { groupId: group.id, name: "Biology", startsAt: later(1), endsAt: later(2) };
  const { id: examId } = await manager.api.manage.exams.create.mutate(exam);
  const target = {
    groupId: group.id,
    userId: member.user.id,
    sessionId: session.id,
    examId,
    later,
  };
  return { manager, member, target };
}

test("every procedure has a line in src/testing/access-cases.ts", () => {
  expect(Object.keys(ACCESS_CASES).sort()).toEqual([...PROCEDURES.keys()].sort());
});

test("admin.* is for admins, and manage.* for managers", () => {
  const misplaced = CASES.filter(
    ([path, { who }]) =>
      (path.startsWith("admin.") && who !== "admin") ||
      (path.startsWith("manage.") && who !== "manager"),
  );
  expect(misplaced).toEqual([]);
});

test("only the listed procedures answer an anonymous caller", async () => {
  await expectRefusals(app.browser(), CASES, ({ who }) => who !== "anyone" && "not_signed_in");
});

test("a pending sign-in reaches nothing more than an anonymous caller", async () => {
  const { user } = await app.signedIn({ role: "admin" });
  const waiting = app.browser();
  await waiting.api.auth.login.mutate(user);
  const guarded = CASES.filter(([, { who }]) => who !== "anyone");
  await expectRefusals(waiting, guarded, () => "not_signed_in");
});

test("no procedure for admins or managers answers a group's member", async () => {
  const { member } = await addClass();
  const refusals = { admin: "admin_required", manager: "manager_required" };
  await expectRefusals(member, WITH_SESSION, ({ who }) => refusals[who]);
});

test("no admin procedure answers a manager", async () => {
  const { manager } = await addClass();
  await expectRefusals(manager, WITH_SESSION, ({ who }) => who === "admin" && "admin_required");
});

test.each(CASES.filter(([, { who }]) => who === "manager"))(
  "%s serves the group's manager and an admin, and no other group's manager",
  async (path, { inputFor }) => {
    const [own, other] = [await addClass(), await addClass()];
    if (!inputFor) return expect(PROCEDURES.get(path)?._def.inputs).toEqual([]);
    const input = await inputFor(own.target);
    expect(await reasonFor(own.member, path, input)).toBe("manager_required");
    expect(await reasonFor(other.manager, path, input)).toBe("not_found");
    expect(await reasonFor(own.manager, path, input)).toBe("answered");
    const admin = await app.signedIn({ role: "admin" });
    expect(await reasonFor(admin, path, await inputFor(other.target))).toBe("answered");
  },
);

test("an admin's device token reaches only the user's own data", async () => {
  await app.setPolicy({ tokenRequestsPerMinute: 1000 });
  const device = app.browser({ token: await app.issueToken(await app.addUser({ role: "admin" })) });
  await expectRefusals(device, CASES, ({ tokens }) => !tokens && "token_not_allowed");
  const privileged = CASES.filter(([, { who }]) => who === "admin" || who === "manager");
  expect(privileged.filter(([, { tokens }]) => tokens)).toEqual([]);
});

test.each([
  ["read", ["read"]],
  ["users", ["read", "users"]],
  ["scim", []],
])("a %s key reaches only what names its scope", async (scope, covered) => {
  const key = await addApiKey(app, scope);
  await expectRefusals(key, CASES, ({ keys }) => !covered.includes(keys) && "key_not_allowed");
});

test("a read key reaches only queries, and no key anything outside admin.*", () => {
  const misplaced = CASES.filter(
    ([path, { keys }]) =>
      (keys && !path.startsWith("admin.")) ||
      (keys === "read" && PROCEDURES.get(path)?._def.type !== "query"),
  );
  expect(misplaced).toEqual([]);
});

test("no code or token that an app got for an admin opens Portero's own API", async () => {
  const moodle = await addOidcApp(app, {}, { acceptsTokens: true });
  const admin = await app.signedIn({ role: "admin" });
  const { access_token, refresh_token, id_token } = await moodle.signIn(admin);
  const code = (await moodle.fetchCode(admin)).answer.searchParams.get("code");
  const guarded = CASES.filter(([, { who }]) => who !== "anyone");
  const answers = new Set();
  for (const [path] of guarded)
    answers.add(await reasonFor(app.browser({ token: access_token }), path, "?"));
  expect([...answers]).toEqual(["token_unknown"]);

  for (const token of [code, access_token, refresh_token, id_token]) {
    const holder = app.browser({ token });
    for (const path of [
      "/api/trpc/auth.me",
      "/api/account/export",
      `/auth/verify?app=${moodle.id}`,
    ]) {
      expect((await holder.fetch(path)).status, path).toBe(401);
    }
    const body = new URLSearchParams({ client_id: moodle.id, client_secret: moodle.secret, token });
    const introspected = await app.browser().fetch("/oauth/introspect", { method: "POST", body });
    expect(await introspected.json()).toEqual({ active: false });
  }
});

test("whatever grants or keeps access needs a proof from the last ten minutes", async () => {
  const admin = await app.signedIn({ role: "admin" });
  app.clock.advance(10 * MINUTE_MS);
  await expectRefusals(admin, WITH_SESSION, ({ proved }) => proved && "reauthentication_required");
});
