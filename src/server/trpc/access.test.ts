import { expect, test } from "vitest";
import { MINUTE_MS } from "@/platform/clock";
import { useTestApp } from "@/testing/test-app";
import type { TestBrowser } from "@/testing/test-browser";
import { PROCEDURES } from "./handler";

const app = useTestApp();

/** All that an anonymous caller may reach. Adding to this list is a security decision. */
const PUBLIC = [
  "auth.cancel",
  "auth.config",
  "auth.confirmEmail",
  "auth.forceLogin",
  "auth.forgotPassword",
  "auth.inspectLink",
  "auth.login",
  "auth.logout",
  "auth.me",
  "auth.passkey.beginLogin",
  "auth.passkey.beginSecondFactor",
  "auth.passkey.login",
  "auth.passkey.secondFactor",
  "auth.pending",
  "auth.returnAddress",
  "auth.secondFactor",
  "auth.setPassword",
  "auth.setup",
  "auth.status",
  "auth.useLink",
  "session.demo.alerts",
  "session.demo.chart",
  "session.demo.get",
  "session.demo.messages",
  "session.listDemo",
];

/** Whatever grants or keeps access. */
const NEEDS_RECENT_PROOF = [
  "account.changeEmail",
  "account.identities.link",
  "account.identities.unlink",
  "account.passkeys.begin",
  "account.passkeys.confirm",
  "account.passkeys.remove",
  "account.recoveryCodes.renew",
  "account.sessions.end",
  "account.sessions.endOthers",
  "account.totp.begin",
  "account.totp.confirm",
  "account.totp.remove",
  "admin.apps.create",
  "admin.apps.delete",
  "admin.apps.renewSecret",
  "admin.apps.update",
  "admin.groups.addMembers",
  "admin.groups.create",
  "admin.groups.delete",
  "admin.groups.removeMembers",
  "admin.groups.setManagers",
  "admin.groups.update",
  "admin.networks.clearDelay",
  "admin.policy.update",
  "admin.users.clearDelay",
  "admin.users.clearFactors",
  "admin.users.create",
  "admin.users.delete",
  "admin.users.requirePasswordChange",
  "admin.users.resendInvitation",
  "admin.users.resetPassword",
  "admin.users.update",
];

/** Guards run before input is parsed, so an input that nothing accepts shows who gets past them. */
async function reasonFor(browser: Pick<TestBrowser, "fetch" | "post">, path: string) {
  const response =
    PROCEDURES.get(path)?._def.type === "mutation"
      ? await browser.post(`/api/trpc/${path}`, "?")
      : await browser.fetch(`/api/trpc/${path}?input=%22?%22`);
  return /"reason":"(\w+)"/.exec(response.ok ? "" : await response.text())?.[1] ?? "answered";
}

async function pathsWhere(
  browser: Pick<TestBrowser, "fetch" | "post">,
  matches: (reason: string) => boolean,
  paths = [...PROCEDURES.keys()],
) {
  const found = [];
  for (const path of paths) if (matches(await reasonFor(browser, path))) found.push(path);
  return found.sort();
}

test("only the listed procedures answer an anonymous caller", async () => {
  const reached = await pathsWhere(app.browser(), (reason) => reason !== "not_signed_in");
  expect(reached).toEqual(PUBLIC.toSorted());
});

test("a pending sign-in reaches nothing more than an anonymous caller", async () => {
  const { user } = await app.signedIn({ role: "admin" });
  const waiting = app.browser();
  await waiting.api.auth.login.mutate(user);
  const guarded = [...PROCEDURES.keys()].filter((path) => !PUBLIC.includes(path));
  expect(await pathsWhere(waiting, (reason) => reason !== "not_signed_in", guarded)).toEqual([]);
});

test("no admin procedure answers a plain user", async () => {
  const adminPaths = [...PROCEDURES.keys()].filter((path) => path.startsWith("admin."));
  expect(adminPaths.length).toBeGreaterThan(15);
  const user = await app.signedIn();
  expect(await pathsWhere(user, (reason) => reason !== "admin_required", adminPaths)).toEqual([]);
});

test("an admin's device token reaches only the user's own data", async () => {
  await app.setPolicy({ tokenRequestsPerMinute: 1000 });
  const device = app.browser({ token: await app.issueToken(await app.addUser({ role: "admin" })) });
  const reached = await pathsWhere(device, (reason) => reason !== "token_not_allowed");
  expect(reached.filter((path) => !path.startsWith("session."))).toEqual(["auth.me"]);
});

test("whatever grants or keeps access needs a proof from the last ten minutes", async () => {
  const admin = await app.signedIn({ role: "admin" });
  app.clock.advance(10 * MINUTE_MS);
  const paths = [...PROCEDURES.keys()].filter(
    (path) => !["auth.logout", "auth.watch"].includes(path),
  );
  const asking = await pathsWhere(admin, (reason) => reason === "reauthentication_required", paths);
  expect(asking).toEqual(NEEDS_RECENT_PROOF.toSorted());
});
