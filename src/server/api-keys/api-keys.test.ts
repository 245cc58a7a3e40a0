import { eq } from "drizzle-orm";
import { expect, onTestFinished, test } from "vitest";
import { sealEvents } from "@/core/audit/chain";
import { verifyAuditChain } from "@/core/audit/verify";
import { setManagers } from "@/core/groups/managers";
import { createUser } from "@/core/users/create";
import { addMs, DAY_MS, MINUTE_MS } from "@/platform/clock";
import { users } from "@/platform/db/schema/users";
import { runCleanup } from "@/server/cleanup";
import { ACCESS_CASES } from "@/testing/access-cases";
import { addApiKey } from "@/testing/api-keys";
import { addGroup } from "@/testing/groups";
import { addGuardedApp } from "@/testing/guarded-app";
import { tokenIn } from "@/testing/inbox";
import { startTestApp, useTestApp } from "@/testing/test-app";
import { reasonOf, refusalOf } from "@/testing/test-browser";

const app = useTestApp({
  env: {
    OIDC_ISSUER: "http://127.0.0.1:9",
    OIDC_CLIENT_ID: "portero",
    OIDC_CLIENT_SECRET: "never sent",
    OIDC_GROUPS: "it=Mapped, hr=Mapped later",
  },
});

async function call(caller, path, input) {
  const answer = await (await caller.post(`/api/trpc/${path}`, input)).json();
  return answer.error?.data.reason ?? "done";
}

test("a key is shown once, acts under its own name, and ends on every node at once", async () => {
  const admin = await app.signedIn({ role: "admin" });
  const { key, apiKey } = await admin.api.admin.keys.create.mutate({
    name: "hr@night",
    scope: "users",
  });
  expect(key).toMatch(/^portero_key_[\w-]{43}$/);
  const other = await startTestApp({ beside: app });
  onTestFinished(other.close);
  // It needs no origin, and no recent proof.
  const script = other.browser({ token: key, ip: "192.0.2.7", headers: { origin: "" } });
  app.clock.advance(11 * MINUTE_MS);
  const { user } = await script.api.admin.users.create.mutate({ username: "ana", name: "Ana" });

  const { items } = await admin.api.admin.audit.list.query({ userId: apiKey.id });
  expect(items).toMatchObject([
    { kind: "user.created", actorKey: "hr@night", actorEmail: null, subjectId: user.id },
  ]);
  await sealEvents(app.core);
  expect(await verifyAuditChain(app.core)).toMatchObject({ intact: true });
  const listed = await admin.api.admin.keys.list.query();
  expect(listed.items).toMatchObject([
    { createdBy: admin.user.email, lastIp: "192.0.2.7", lastUsedAt: app.clock.now().toISOString() },
  ]);
  expect(JSON.stringify(listed)).not.toMatch(/portero_key|[0-9a-f]{64}/);

  await admin.api.admin.keys.revoke.mutate({ keyId: apiKey.id });
  expect(await refusalOf(script.api.admin.users.list.query())).toMatchObject({
    httpStatus: 401,
    reason: "token_revoked",
  });
  const kinds = (await app.eventsOf(admin.user)).map(({ kind }) => kind);
  expect(kinds.slice(-2)).toEqual(["key.created", "key.revoked"]);
});

test("a key expires, and the clean-up removes it later", async () => {
  const [lasting, brief] = [
    await addApiKey(app, "read"),
    await addApiKey(app, "read", { expiresAt: addMs(app.clock.now(), DAY_MS) }),
  ];
  app.clock.advance(DAY_MS - 1);
  await brief.api.admin.policy.get.query();
  app.clock.advance(1);
  expect(await reasonOf(brief.api.admin.policy.get.query())).toBe("token_expired");
  app.clock.advance(400 * DAY_MS);
  await runCleanup(app.core);
  expect(await reasonOf(brief.api.admin.policy.get.query())).toBe("token_unknown");
  expect((await lasting.api.admin.keys.list.query()).items).toMatchObject([{ id: lasting.id }]);
  await expect(addApiKey(app, "read", { expiresAt: app.clock.now() })).rejects.toMatchObject({
    details: { field: "expiresAt" },
  });
});

test("each call counts against the key's own limit, refused and batched ones too", async () => {
  const key = await addApiKey(app, "read", { requestsPerMinute: 3 });
  expect((await key.fetch("/api/trpc/admin.policy.get,admin.keys.list?batch=1")).status).toBe(200);
  expect(await reasonOf(key.api.auth.me.query())).toBe("key_not_allowed");
  const refused = await key.fetch("/api/trpc/admin.policy.get");
  expect([refused.status, refused.headers.get("retry-after")]).toEqual([429, "60"]);
  await (await addApiKey(app, "read")).api.admin.policy.get.query();
  app.clock.advance(MINUTE_MS);
  await key.api.admin.policy.get.query();
});

test("a key borrows nothing from a cookie, and opens no route for browsers or apps", async () => {
  const admin = await app.signedIn({ role: "admin" });
  const guarded = await addGuardedApp(app, { acceptsTokens: true });
  const both = admin.copy({ token: (await addApiKey(app, "users")).key });
  expect(await reasonOf(both.api.admin.policy.update.mutate({}))).toBe("key_not_allowed");
  const streamed = await both.fetch("/api/trpc/admin.policy.get,session.list?batch=1", {
    headers: { "trpc-accept": "application/jsonl" },
  });
  expect(await streamed.text()).toMatch(
    /minPasswordLength.*key_not_allowed|key_not_allowed.*minPasswordLength/s,
  );
  for (const path of ["/api/account/export", "/api/audit/export"]) {
    expect((await both.fetch(path)).status, path).toBe(403);
  }
  expect((await both.fetch(`/auth/verify?app=${guarded.id}`)).status).toBe(401);
});

/** A valid input, aimed at one user, for each change that a users key may make to a user. */
async function listChangesOf(role) {
  const target = await app.signedIn({ role });
  const userId = target.user.id;
  const userIds = [userId];
  const details = { email: `invited-${userId}@example.org`, name: "Invited", role };
  const invited = (await createUser(app.core, {}, details, "invite")).user;
  const [own, other] = [await addGroup(app.core, [target.user]), await addGroup(app.core)];
  await app.issueToken(target.user);
  const [session] = (await target.api.account.sessions.list.query()).items;
  const [token] = (await target.api.account.tokens.list.query()).items;
  const changes = {
    "admin.groups.addMembers": { groupId: other.id, userIds },
    "admin.groups.removeMembers": { groupId: own.id, userIds },
    "admin.groups.setManagers": { groupId: own.id, userIds },
    "admin.tokens.revoke": { userId, tokenId: token.id },
    "admin.users.endSession": { userId, sessionId: session.id },
    "admin.users.endAllSessions": { of: { userIds } },
    "admin.users.clearDelay": { userId, delay: "password" },
    "admin.users.clearFactors": { userId },
    "admin.users.create": { username: `new-${userId}`, name: "New", role },
    "admin.users.requirePasswordChange": { of: { userIds } },
    "admin.users.resendInvitation": { userId: invited.id },
    "admin.users.withdrawInvitation": { userId: invited.id },
    "admin.users.resetPassword": { userId },
    "admin.users.setActive": { userId, active: false },
    "admin.users.setManyActive": { userIds, active: true },
    "admin.users.setEndDate": { userIds, endsAt: "2100-01-01T00:00:00Z" },
    "admin.users.update": { userId, email: `moved-${userId}@example.org`, role: "user" },
    "admin.users.delete": { userId },
  };
  return { target, changes: Object.entries(changes) };
}

test("a users key makes each change to an ordinary user, and none to an admin", async () => {
  const key = await addApiKey(app, "users");
  const [ordinary, admin] = [await listChangesOf("user"), await listChangesOf("admin")];
  const ofGroups = ["create", "update", "delete"].map((name) => `admin.groups.${name}`);
  expect([...admin.changes.map(([path]) => path), ...ofGroups].sort()).toEqual(
    Object.keys(ACCESS_CASES)
      .filter((path) => ACCESS_CASES[path].keys === "users")
      .sort(),
  );

  const readAdmins = () => app.core.db.select().from(users).where(eq(users.role, "admin"));
  const before = await readAdmins();
  for (const [path, input] of admin.changes)
    expect(await call(key, path, input), path).toBe("admin_protected");
  for (const [path, input] of ordinary.changes)
    expect(await call(key, path, input), path).toBe("done");
  expect(await readAdmins()).toEqual(before);
  expect(await admin.target.api.auth.me.query()).toMatchObject({ role: "admin" });
});

test("a users key has no side way to an admin, the policy or an app", async () => {
  const key = await addApiKey(app, "users");
  const [admin, user] = [await app.signedIn({ role: "admin" }), await app.addUser()];
  const strict = await addGroup(app.core, [], { policy: { requireSecondFactor: "everyone" } });
  const withAdmin = await addGroup(app.core, [admin.user]);
  const [managed, ofApp, ofPath] = [
    await addGroup(app.core),
    await addGroup(app.core),
    await addGroup(app.core),
  ];
  const mapped = await addGroup(app.core, [], { name: "Mapped" });
  await setManagers(app.core, {}, managed.id, [admin.user.id]);
  await admin.api.admin.apps.create.mutate({
    name: "Wiki",
    origins: ["https://wiki.example.org"],
    groupIds: [ofApp.id],
    pathRules: [{ path: "/staff", access: "groups", groupIds: [ofPath.id] }],
  });

  for (const [path, input, outcome] of [
    ["users.update", { userId: user.id, role: "admin" }, "admin_protected"],
    ["users.update", { userId: user.id, email: admin.user.email }, "email_taken"],
    ["users.update", { userId: user.id, maxBrowserSessions: 0 }, "policy_protected"],
    [
      "users.setManyActive",
      { userIds: [user.id, admin.user.id], active: false },
      "admin_protected",
    ],
    ["users.endAllSessions", { of: { everyone: true } }, "admin_protected"],
    ["users.requirePasswordChange", { of: { everyone: true } }, "admin_protected"],
    ["groups.setManagers", { groupId: managed.id, userIds: [] }, "admin_protected"],
    ["groups.setManagers", { groupId: managed.id, userIds: [admin.user.id, user.id] }, "done"],
    ["groups.create", { name: "Loose", policy: { ipBinding: "off" } }, "policy_protected"],
    ["groups.create", { name: "Plain" }, "done"],
    ["groups.update", { groupId: strict.id, policy: {} }, "policy_protected"],
    ["groups.update", { groupId: strict.id, name: "Strict", policy: strict.policy }, "done"],
    ["groups.update", { groupId: mapped.id, name: "Other" }, "group_mapped"],
    ["groups.update", { groupId: strict.id, name: "mapped LATER" }, "group_mapped"],
    ...[strict, mapped, withAdmin, managed, ofApp, ofPath].map(({ id }) => [
      "groups.delete",
      { groupId: id },
      "group_protected",
    ]),
    ["groups.delete", { groupId: (await addGroup(app.core, [user])).id }, "done"],
  ]) {
    expect(await call(key, `admin.${path}`, input), JSON.stringify([path, input])).toBe(outcome);
  }
  expect(await key.api.admin.users.get.query({ userId: user.id })).toMatchObject({
    role: "user",
    active: true,
  });
});

test("a password or invitation that a key was given does not open a later admin", async () => {
  const [key, admin] = [await addApiKey(app, "users"), await app.signedIn({ role: "admin" })];
  async function promote({ api }, username, onboarding) {
    const created = await api.admin.users.create.mutate({ username, name: username, onboarding });
    await admin.api.admin.users.update.mutate({ userId: created.user.id, role: "admin" });
    const { auth } = app.browser().api;
    return created.invitationLink
      ? auth.useLink.mutate({ token: tokenIn(created.invitationLink) })
      : auth.login.mutate({ email: username, password: created.temporaryPassword });
  }
  expect(await reasonOf(promote(key, "k1", "temporary_password"))).toBe(
    "temporary_password_expired",
  );
  expect(await reasonOf(promote(key, "k2", "invite"))).toBe("link_invalid");
  for (const onboarding of ["temporary_password", "invite"]) {
    expect((await promote(admin, onboarding, onboarding)).status).toBe("password_change_required");
  }
});
