import { describe, expect, test } from "vitest";
import { endChosenBrowserSessions } from "@/core/browser-sessions/manage";
import { revokeUsersAccess, setUsersActive } from "@/core/users/access";
import { updateUser } from "@/core/users/edit";
import { resetPassword } from "@/core/users/passwords";
import { DAY_MS, HOUR_MS } from "@/platform/clock";
import { links } from "@/platform/db/schema/users";
import { tokenIn } from "@/testing/inbox";
import { NEW_PASSWORD, useTestApp } from "@/testing/test-app";
import { reasonOf } from "@/testing/test-browser";

const app = useTestApp({ mail: true });

const latestToken = async (email: string) =>
  tokenIn((await app.mailTo(email)).findLast(({ text }) => text?.includes("?token=")));
const useLink = (token: string) => app.browser().api.auth.useLink.mutate({ token });

async function requestReset({ email }: { email: string }) {
  await app
    .browser({ headers: { "x-forwarded-host": "elsewhere.example" } })
    .api.auth.forgotPassword.mutate({ email });
  return latestToken(email);
}

async function finish(token: string) {
  const { api } = app.browser();
  await api.auth.useLink.mutate({ token });
  expect(await api.auth.setPassword.mutate({ newPassword: NEW_PASSWORD })).toEqual({
    status: "signed_in",
  });
}

describe("a forgotten password", () => {
  test("gets the same answers, throttle included, for any email", async () => {
    const { email } = await app.addUser();
    const answersFor = async (typedEmail: string) => {
      const statuses = [];
      for (let count = 0; count < 4; count++) {
        const answer = await app
          .browser()
          .post("/api/trpc/auth.forgotPassword", { email: typedEmail });
        statuses.push(answer.ok ? await answer.text() : answer.status);
      }
      return statuses;
    };
    const [known, unknown] = await Promise.all([email, "ghost@example.org"].map(answersFor));
    expect(known).toEqual([...Array(3).fill('{"result":{}}'), 429]);
    expect(unknown).toEqual(known);
    expect([
      (await app.mailTo(email)).length,
      (await app.mailTo("ghost@example.org")).length,
    ]).toEqual([3, 0]);
  });

  test("mails a link on APP_URL that is hashed at rest, survives opening and works once", async () => {
    const owner = await app.signedIn();
    const device = app.browser({ token: await app.issueToken(owner.user) });
    const token = await requestReset(owner.user);
    expect(
      app.inbox
        .to(owner.user.email)
        .map(({ text }) => text)
        .join(),
    ).toContain(`http://localhost:3000/reset-password?token=${token}`);
    expect(JSON.stringify(await app.core.db.select().from(links))).not.toContain(token);

    expect(await app.browser().api.auth.inspectLink.query({ token })).toMatchObject({
      email: owner.user.email,
    });
    expect(await owner.api.auth.me.query()).not.toBeNull();
    await finish(token);
    expect(await owner.api.auth.me.query()).toBeNull();
    expect(await reasonOf(device.api.auth.me.query())).toBe("token_revoked");
    expect(await reasonOf(useLink(token))).toBe("link_invalid");
  });

  test.each([
    ["after an hour", async () => app.clock.advance(HOUR_MS)],
    ["with a newer link", requestReset],
    ["with a new password", ({ id }) => resetPassword(app.core, {}, id)],
    ["with a new email", ({ id }) => updateUser(app.core, {}, id, { email: `${id}@example.net` })],
    ["with a disable", ({ id }) => setUsersActive(app.core, {}, [id], false)],
  ])("has a link that dies %s, even once it is opened", async (_name, end) => {
    const user = await app.addUser();
    const token = await requestReset(user);
    const { api } = app.browser();
    await api.auth.useLink.mutate({ token });
    await end(user);
    expect(await reasonOf(useLink(token))).toBe("link_invalid");
    expect(await reasonOf(api.auth.setPassword.mutate({ newPassword: NEW_PASSWORD }))).toBe(
      "pending_sign_in_expired",
    );
  });

  test("changes nothing until the second factor has passed", async () => {
    const owner = await app.signedIn();
    const { nextCode } = await app.enrolTotp(owner);
    const { api } = app.browser();
    const token = await requestReset(owner.user);
    expect((await api.auth.useLink.mutate({ token })).status).toBe("second_factor_required");
    expect(await reasonOf(api.auth.setPassword.mutate({ newPassword: NEW_PASSWORD }))).toBe(
      "step_out_of_order",
    );
    expect(await owner.api.auth.me.query()).not.toBeNull();
    await api.auth.secondFactor.mutate({ code: nextCode() });
    expect((await api.auth.setPassword.mutate({ newPassword: NEW_PASSWORD })).status).toBe(
      "signed_in",
    );
  });

  test("cannot renew a password that is past its maximum age", async () => {
    const user = await app.addUser();
    await app.setPolicy({ maxPasswordAgeDays: 1 });
    app.clock.advance(DAY_MS);
    const { auth } = app.browser().api;
    await auth.useLink.mutate({ token: await requestReset(user) });
    expect(await reasonOf(auth.setPassword.mutate({ newPassword: user.password }))).toBe(
      "password_reused",
    );
  });

  test("mails nothing to a disabled user", async () => {
    const user = await app.addUser();
    await setUsersActive(app.core, {}, [user.id], false);
    await app.browser().api.auth.forgotPassword.mutate(user);
    expect(await app.mailTo(user.email)).toEqual([]);
  });
});

describe("an invitation", () => {
  async function invite(email: string) {
    const { users } = (await app.signedIn({ role: "admin" })).api.admin;
    const { user, ...shown } = await users.create.mutate({
      email,
      name: "Invited",
      onboarding: "invite",
    });
    expect(shown).toEqual({});
    return { users, userId: user.id, token: await latestToken(email) };
  }

  test("can be resent, and lets its holder choose a password", async () => {
    const { users, userId, token } = await invite("resent@example.org");
    await users.resendInvitation.mutate({ userId });
    expect(await reasonOf(useLink(token))).toBe("link_invalid");
    await finish(await latestToken("resent@example.org"));
    expect(await reasonOf(users.resendInvitation.mutate({ userId }))).toBe("not_invited");
  });

  test("can be withdrawn, and expires", async () => {
    const withdrawn = await invite("withdrawn@example.org");
    await withdrawn.users.withdrawInvitation.mutate(withdrawn);
    expect(await reasonOf(useLink(withdrawn.token))).toBe("link_invalid");
    await app.browser().api.auth.forgotPassword.mutate({ email: "withdrawn@example.org" });
    expect(await app.mailTo("withdrawn@example.org")).toHaveLength(1);
    const late = await invite("late@example.org");
    app.clock.advance(7 * DAY_MS);
    expect(await reasonOf(useLink(late.token))).toBe("link_invalid");
  });
});

describe("a new email", () => {
  test("counts once it is confirmed there, and the old one is told", async () => {
    const { user, api } = await app.signedIn();
    await api.account.changeEmail.mutate({ email: "moved@example.org" });
    expect(await api.account.get.query()).toMatchObject({
      email: user.email,
      pendingEmail: "moved@example.org",
    });
    const token = await latestToken("moved@example.org");
    expect(await reasonOf(useLink(token))).toBe("link_invalid");

    await app.browser().api.auth.confirmEmail.mutate({ token });
    expect((await api.auth.me.query())?.email).toBe("moved@example.org");
    expect((await app.mailTo(user.email)).at(-1)?.text).toContain("moved@example.org");
    expect(await reasonOf(api.auth.confirmEmail.mutate({ token }))).toBe("link_invalid");
  });

  test.each([
    ["all", (id) => revokeUsersAccess(app.core, {}, { userIds: [id] }, { tokensToo: false })],
    ["the other", (id) => endChosenBrowserSessions(app.core, {}, id, { allBut: 0 })],
  ])("cannot be confirmed once %s sessions have been ended", async (_name, end) => {
    const { user, api } = await app.signedIn();
    await api.account.changeEmail.mutate({ email: `${user.id}@example.net` });
    const token = await latestToken(`${user.id}@example.net`);
    await end(user.id);
    expect(await reasonOf(api.auth.confirmEmail.mutate({ token }))).toBe("link_invalid");
  });

  test("ends a temporary password, and the sign-in that began with it", async () => {
    const { id, email } = await app.addUser();
    const { temporaryPassword: password } = await resetPassword(app.core, {}, id);
    const { auth } = app.browser().api;
    await auth.login.mutate({ email, password });
    await updateUser(app.core, {}, id, { email: "corrected@example.org" });
    expect(await auth.pending.query()).toBeNull();
    const login = auth.login.mutate({ email: "corrected@example.org", password });
    expect(await reasonOf(login)).toBe("temporary_password_expired");
  });

  test("does not reveal that it is taken", async () => {
    const { email } = await app.addUser();
    const { api } = await app.signedIn();
    await api.account.changeEmail.mutate({ email });
    expect((await api.account.get.query()).pendingEmail).toBe(email);
    expect(await app.mailTo(email)).toEqual([]);
  });
});
