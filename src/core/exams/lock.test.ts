import { describe, expect, onTestFinished, test, vi } from "vitest";
import { pollWatchedBrowserSessions } from "@/core/browser-sessions/watch";
import { deleteGroup } from "@/core/groups/groups";
import { setManagers } from "@/core/groups/managers";
import { createLink } from "@/core/links/links";
import { findLogouts } from "@/core/logouts/find";
import { sendLogouts } from "@/core/logouts/send";
import { revokeUsersAccess, setUsersActive } from "@/core/users/access";
import { createUser } from "@/core/users/create";
import { updateUser } from "@/core/users/edit";
import { resetPassword } from "@/core/users/passwords";
import { MINUTE_MS } from "@/platform/clock";
import { transaction } from "@/platform/db/transaction";
import { runCleanup } from "@/server/cleanup";
import { addExam, inMinutes } from "@/testing/exams";
import { addGroup } from "@/testing/groups";
import { addGuardedApp, createAppBrowser, targetOf } from "@/testing/guarded-app";
import { tokenIn } from "@/testing/inbox";
import { openLogoutApp } from "@/testing/logouts";
import { addOidcApp, oauthOutcome } from "@/testing/oidc-client";
import { createPasskey } from "@/testing/passkey";
import { NEW_PASSWORD, startTestApp, useTestApp } from "@/testing/test-app";
import { reasonOf, refusalOf } from "@/testing/test-browser";

const app = useTestApp({ env: { LOG_LEVEL: "error" } });
const [ROOM, DESK, HOME] = ["192.0.2.0/24", { ip: "192.0.2.10" }, { ip: "198.51.100.7" }];
const SIGNED_IN = { status: "signed_in" };
const BACKGROUND = { headers: { "x-portero-background": "1" } };

const pass = (minutes: number) => app.clock.advance(minutes * MINUTE_MS);
const verify = async (browser, init?) => (await browser.fetch("/auth/verify", init)).status;
const endOf = async (browser) => (await browser.api.auth.status.query()).ended?.reason;
const login = (user, options?) => app.browser(options).api.auth.login.mutate(user);

async function tellApps() {
  await findLogouts(app.core);
  await sendLogouts(app.core);
}

async function addLogoutApp() {
  const opened = await openLogoutApp(app.core);
  onTestFinished(() => opened.stop());
  return opened;
}

describe("the seat", () => {
  test("goes to the first browser that is used, and the others end with the reason", async () => {
    await app.setPolicy({ maxBrowserSessions: null });
    const user = await app.addUser();
    const [home, desk] = [await app.signIn(user), await app.signIn(user)];
    const exam = await addExam(app, { pupils: [user], starts: 5 });
    expect([await verify(home), await verify(desk)]).toEqual([200, 200]);

    pass(5);
    // A tab that was left open asks by itself, and takes nothing.
    expect((await home.api.auth.status.query()).exam).toMatchObject({
      name: "Biology",
      seated: false,
    });
    expect((await exam.tileOf(user))?.status).toBe("not_here");
    expect([await verify(desk), await verify(home)]).toEqual([200, 401]);
    expect(await endOf(home)).toBe("exam_locked");
    expect((await desk.api.auth.status.query()).exam).toEqual({
      ...{ id: exam.examId, name: "Biology", seated: true },
      endsAt: inMinutes(app, 55),
    });
  });

  test.each(["ask", "replace", "reject"] as const)(
    "takes the place of %s",
    async (onSessionConflict) => {
      await app.setPolicy({ onSessionConflict });
      const home = await app.signedIn();
      await addExam(app, { pupils: [home.user] });
      const desk = await app.signIn(home.user);
      expect(await endOf(home)).toBe("exam_locked");
      expect(await refusalOf(home.api.auth.login.mutate(home.user))).toMatchObject({
        reason: "exam_locked",
        httpStatus: 403,
      });
      await expect(login(home.user)).rejects.toThrow("Ask your teacher");
      expect(await verify(desk)).toBe(200);
    },
  );

  test("is won once in a race of sessions and sign-ins on two nodes", async () => {
    await app.setPolicy({ maxBrowserSessions: null });
    const second = await startTestApp({ beside: app });
    onTestFinished(() => second.close());
    const user = await app.addUser();
    const nodes = [app, second, app, second];
    const signedIn = await Promise.all(nodes.map((node) => node.signIn(user)));
    await addExam(app, { pupils: [user] });
    const fresh = nodes.map((node) => node.browser());
    await Promise.allSettled([
      ...fresh.map(({ api }) => api.auth.login.mutate(user)),
      ...[...signedIn, ...signedIn].map((browser) => verify(browser)),
    ]);
    const statuses = await Promise.all([...signedIn, ...fresh].map((browser) => verify(browser)));
    expect(statuses.filter((status) => status === 200)).toHaveLength(1);
    expect((await app.eventsOf(user)).filter(({ kind }) => kind === "exam.seated")).toHaveLength(1);
  });

  test("outlasts a sign-out, a closed window, a reset and a new password, for its own browser", async () => {
    const {
      pupils: [user],
    } = await addExam(app);
    const desk = await app.signIn(user);
    async function expectOnlyDesk() {
      expect(await reasonOf(login(user))).toBe("exam_locked");
      expect(await desk.api.auth.login.mutate(user)).toEqual(SIGNED_IN);
    }
    await desk.api.auth.logout.mutate();
    await expectOnlyDesk();
    desk.restart();
    await expectOnlyDesk();
    await desk.api.account.changePassword.mutate({
      currentPassword: user.password,
      newPassword: NEW_PASSWORD,
    });
    user.password = NEW_PASSWORD;
    await expectOnlyDesk();
    await revokeUsersAccess(app.core, {}, { userIds: [user.id] }, { tokensToo: true });
    expect(await endOf(desk)).toBe("ended_by_admin");
    await expectOnlyDesk();

    user.password = (await resetPassword(app.core, {}, user.id)).temporaryPassword;
    expect(await reasonOf(login(user))).toBe("exam_locked");
    await desk.api.auth.login.mutate(user);
    expect(await desk.api.auth.setPassword.mutate({ newPassword: NEW_PASSWORD })).toEqual(
      SIGNED_IN,
    );
    await setUsersActive(app.core, {}, [user.id], false);
    expect(await endOf(desk)).toBe("user_disabled");
  });

  test("costs its browser's check no further query", async () => {
    const {
      pupils: [user],
    } = await addExam(app, { networks: [ROOM] });
    const [desk, other] = [await app.signIn(user, DESK), await app.signedIn()];
    const counts = [];
    for (const browser of [desk, other]) {
      await verify(browser);
      const query = vi.spyOn(app.core.pool, "connect");
      await verify(browser);
      counts.push(query.mock.calls.length);
      query.mockRestore();
    }
    expect(counts).toEqual([1, 1]);
  });
});

describe("another browser is refused", () => {
  test("with a passkey, and after a right second factor", async () => {
    const desk = await app.signedIn();
    const passkey = createPasskey(app.core.config.appUrl);
    await passkey.enrol(desk);
    await addExam(app, { pupils: [desk.user] });
    const { nextCode } = await app.enrolTotp(desk);
    expect(await reasonOf(passkey.signIn(app.browser()))).toBe("exam_locked");
    const { api } = app.browser();
    expect((await api.auth.login.mutate(desk.user)).status).toBe("second_factor_required");
    expect(await reasonOf(api.auth.secondFactor.mutate({ code: nextCode() }))).toBe("exam_locked");
    desk.restart();
    expect(await passkey.signIn(desk)).toEqual(SIGNED_IN);
  });

  test("with a reset link, before it can change the password, also if it began earlier", async () => {
    const desk = await app.signedIn();
    const token = tokenIn(
      await transaction(app.core, (tx) => createLink(tx, "password_reset", desk.user.id)),
    );
    const early = app.browser();
    await early.api.auth.useLink.mutate({ token });
    await addExam(app, { pupils: [desk.user] });
    await verify(desk);

    expect(await reasonOf(app.browser().api.auth.useLink.mutate({ token }))).toBe("exam_locked");
    expect(await reasonOf(early.api.auth.setPassword.mutate({ newPassword: NEW_PASSWORD }))).toBe(
      "exam_locked",
    );
    expect(await verify(desk)).toBe(200);
    expect(await desk.api.auth.login.mutate(desk.user)).toEqual(SIGNED_IN);
  });

  test("with an invitation from outside the room, which still works inside it", async () => {
    const details = { email: "new.pupil@example.org", name: "Sam Reed", role: "user" } as const;
    const { user, invitationLink } = await createUser(app.core, {}, details, "invite");
    const token = tokenIn(invitationLink);
    const exam = await addExam(app, { pupils: [user], networks: [ROOM] });
    expect(await reasonOf(app.browser(HOME).api.auth.useLink.mutate({ token }))).toBe(
      "exam_locked",
    );
    const { api } = app.browser(DESK);
    await api.auth.useLink.mutate({ token });
    expect(await api.auth.setPassword.mutate({ newPassword: NEW_PASSWORD })).toEqual(SIGNED_IN);
    expect((await exam.tileOf(user))?.seat?.address).toBe(DESK.ip);
  });

  test("at a takeover or a factor's set-up that was offered before the exam", async () => {
    const desk = await app.signedIn();
    const [forcing, enrolling] = [app.browser(), app.browser()];
    expect((await forcing.api.auth.login.mutate(desk.user)).status).toBe("session_conflict");
    const exam = await addExam(app, { pupils: [desk.user], starts: 1 });
    await enrolling.api.auth.login.mutate(desk.user);
    pass(1);
    await verify(desk);
    expect(await reasonOf(forcing.api.auth.forceLogin.mutate())).toBe("exam_locked");
    await addGroup(app.core, [desk.user], { policy: { requireSecondFactor: "everyone" } });
    expect(await reasonOf(enrolling.api.account.totp.begin.mutate())).toBe("exam_locked");
    expect((await exam.tileOf(desk.user))?.status).toBe("blocked");
  });
});

test("outside the networks nothing takes or uses the seat, and the session works again inside", async () => {
  const laptop = await app.signedIn({}, HOME);
  const quiz = createAppBrowser(app, await addGuardedApp(app), HOME);
  await quiz.enter(laptop);
  const exam = await addExam(app, { pupils: [laptop.user], networks: [ROOM, "2001:db8::/48"] });
  expect(await refusalOf(login(laptop.user, HOME))).toMatchObject({
    reason: "exam_locked",
    details: { cause: "network" },
  });
  expect([await verify(laptop), await verify(laptop), await endOf(laptop)]).toEqual([
    403,
    403,
    "exam_network",
  ]);
  // A redirect to sign in could go round for ever.
  expect((await quiz.open("/", { accept: "text/html" })).status).toBe(403);
  expect(await exam.tileOf(laptop.user)).toMatchObject({
    seat: null,
    blocked: { cause: "network", count: 1 },
  });

  pass(1);
  await verify(laptop);
  expect((await exam.tileOf(laptop.user))?.blocked?.count).toBe(2);
  expect(await verify(laptop.copy({ ip: "2001:db8:0:1::5" }))).toBe(200);
  expect(await exam.tileOf(laptop.user)).toMatchObject({ status: "seated", blocked: null });
  expect([await verify(laptop), await verify(laptop.copy(DESK))]).toEqual([403, 200]);
  await exam.exams.setLimits.mutate({ examId: exam.examId, networks: [`::ffff:${HOME.ip}`] });
  expect([await verify(laptop), await verify(laptop.copy(DESK))]).toEqual([200, 403]);
  await laptop.copy(DESK).api.auth.logout.mutate();
  expect(await endOf(laptop)).toBe("logout");
});

test("device tokens get 403 during the exam, can sign out, and work again afterwards", async () => {
  const user = await app.addUser();
  const [token, spare] = [await app.issueToken(user), await app.issueToken(user, "tablet")];
  const guarded = await addGuardedApp(app, { acceptsTokens: true });
  const phone = app.browser({ token });
  async function isActive() {
    const body = new URLSearchParams({
      client_id: guarded.id,
      client_secret: guarded.secret,
      token,
    });
    return (await (await app.browser().fetch("/oauth/introspect", { method: "POST", body })).json())
      .active;
  }
  const exam = await addExam(app, { pupils: [user], starts: 1, ends: 11 });
  expect(await verify(phone)).toBe(200);

  pass(1);
  expect([await verify(phone), await isActive()]).toEqual([403, false]);
  expect(await reasonOf(phone.api.auth.me.query())).toBe("exam_locked");
  // A phone that syncs in a bag is no attempt. Signing in on one is.
  expect((await exam.tileOf(user))?.blocked).toBeNull();
  await expect(app.issueToken(user, "new")).rejects.toThrow("exam_locked");
  expect((await exam.tileOf(user))?.blocked?.cause).toBe("token");
  expect((await app.browser({ token: spare }).post("/token/revoke")).status).toBe(200);
  pass(10);
  expect([await verify(phone), await isActive()]).toEqual([200, true]);
});

describe("apps", () => {
  test("that are not allowed refuse the pupil, by cookie and by OpenID Connect", async () => {
    const desk = await app.signedIn();
    const [quizApp, wikiApp] = [
      await addGuardedApp(app),
      await addGuardedApp(app, { origins: ["https://wiki.example.org"] }),
    ];
    const [moodle, cloud] = [await addOidcApp(app), await addOidcApp(app)];
    const [quiz, wiki] = [createAppBrowser(app, quizApp), createAppBrowser(app, wikiApp)];
    await wiki.enter(desk);
    const [inMoodle, inCloud] = [await moodle.signIn(desk), await cloud.signIn(desk)];
    const unused = await cloud.fetchCode(desk);
    const exam = await addExam(app, { pupils: [desk.user], appIds: [quizApp.id, moodle.id] });

    await quiz.enter(desk);
    expect([await quiz.status(), await wiki.status(), await verify(desk)]).toEqual([200, 403, 403]);
    const handover = await desk.fetch(targetOf(await createAppBrowser(app, wikiApp).open()));
    expect([handover.status, await handover.text()]).toEqual([
      403,
      expect.stringContaining("not allowed during your exam"),
    ]);
    const watched = async (jar, { id }) =>
      (await (await jar.fetch(`/_portero/watch/state?app=${id}`)).json()).data;
    expect((await watched(wiki, wikiApp)).ended.reason).toBe("exam_locked");
    expect((await watched(quiz, quizApp)).session.exam.notice).toContain("in an exam until {time}");

    expect((await desk.fetch((await cloud.begin()).path)).status).toBe(403);
    expect(await oauthOutcome(unused.redeem())).toBe("invalid_grant");
    expect(await oauthOutcome(cloud.refresh(inCloud))).toBe("invalid_grant");
    expect(await oauthOutcome(cloud.userinfo(inCloud))).toBe("invalid_token");
    expect((await cloud.introspect(inCloud.access_token)).active).toBe(false);
    expect(await oauthOutcome(moodle.refresh(inMoodle))).toBe("ok");
    const listed = (await desk.api.account.apps.list.query()).items.map(({ id }) => id);
    expect(listed.sort()).toEqual([quizApp.id, moodle.id].sort());

    await exam.exams.end.mutate(exam);
    expect(await wiki.status()).toBe(200);
  });

  test("are told at the start if they are not allowed, or hold a session from outside the room", async () => {
    const [allowed, other] = [await addLogoutApp(), await addLogoutApp()];
    const [inside, outside] = [await app.signedIn({}, DESK), await app.signedIn({}, HOME)];
    const staying = await allowed.enter(inside.user);
    const [notAllowed, atHome] = [
      await other.enter(inside.user),
      await allowed.enter(outside.user),
    ];
    const moodle = await addOidcApp(app);
    const tokens = await moodle.signIn(outside);
    const limits = { networks: [ROOM], appIds: [allowed.id, moodle.id] };
    const exam = await addExam(app, { pupils: [inside.user, outside.user], starts: 2, ...limits });
    await tellApps();
    expect([allowed.sids(), other.sids()]).toEqual([[], []]);

    pass(2);
    expect(await oauthOutcome(moodle.refresh(tokens))).toBe("invalid_grant");
    await tellApps();
    expect([allowed.sids(), other.sids()]).toEqual([[atHome], [notAllowed]]);
    await verify(inside);
    await exam.exams.release.mutate(exam.seatsOf(inside.user));
    await tellApps();
    expect(allowed.sids()).toEqual([atHome, staying]);
  });

  test("never serve two of a pupil's browsers, even if neither takes the seat", async () => {
    await app.setPolicy({ maxBrowserSessions: null });
    const moodle = await addLogoutApp();
    const first = await app.signedIn();
    const sids = [await moodle.enter(first.user)];
    const second = await app.signIn(first.user);
    sids.push(await moodle.enter(first.user));
    const alone = await app.signedIn();
    const exam = await addExam(app, { pupils: [first.user, alone.user] });
    await tellApps();
    expect(moodle.sids().sort()).toEqual(sids.sort());

    expect([await verify(first, BACKGROUND), await verify(second, BACKGROUND)]).toEqual([200, 401]);
    expect(await verify(alone, BACKGROUND)).toBe(200);
    expect(await exam.tileOf(alone.user)).toMatchObject({
      status: "not_here",
      waiting: { browser: "Firefox" },
    });
  });
});

describe("timeouts", () => {
  const TIMEOUTS = { idleTimeoutSeconds: 600, absoluteTimeoutSeconds: 1800 };

  async function runJobs() {
    await runCleanup(app.core);
    await pollWatchedBrowserSessions(app.core);
    await tellApps();
  }

  test("wait for the exam's end, also in jobs and apps, and then count from it", async () => {
    await app.setPolicy(TIMEOUTS);
    const [idle, busy] = [await app.signedIn(), await app.signedIn()];
    await addGroup(app.core, [busy.user]);
    const [moodle, cloud] = [await addOidcApp(app, { minIdleSeconds: 0 }), await addLogoutApp()];
    const tokens = await moodle.signIn(busy);
    await cloud.enter(busy.user);
    await addExam(app, { pupils: [idle.user, busy.user], starts: 5, ends: 125 });
    for (const minutes of [60, 65, 9]) {
      pass(minutes);
      await runJobs();
    }
    expect([await endOf(idle), await verify(busy), cloud.sids()]).toEqual([undefined, 200, []]);
    expect(await oauthOutcome(moodle.refresh(tokens))).toBe("ok");
    pass(1);
    expect([await endOf(idle), await verify(busy)]).toEqual(["idle_timeout", 200]);
    pass(5);
    await runJobs();
    expect([await endOf(busy), cloud.sids().length]).toEqual(["absolute_timeout", 1]);
  });

  test("that passed before the start stay passed", async () => {
    await app.setPolicy(TIMEOUTS);
    const early = await app.signedIn();
    pass(5);
    const later = await app.signedIn();
    pass(5);
    await addExam(app, { pupils: [early.user, later.user], starts: 6 });
    pass(7);
    expect([await endOf(early), await endOf(later)]).toEqual(["idle_timeout", "idle_timeout"]);
  });

  test.each([
    ["an early end", (exam) => exam.exams.end.mutate(exam)],
    ["being excused", (exam) => exam.exams.excuse.mutate(exam.seatsOf(...exam.pupils))],
    ["leaving the group", (exam) => exam.group.remove(...exam.pupils)],
    [
      "becoming its manager",
      (exam) => setManagers(app.core, {}, exam.group.id, [exam.pupils[0].id]),
    ],
    ["the group's deletion", (exam) => deleteGroup(app.core, {}, exam.group.id)],
  ])("%s lifts the lock and signs nobody out", async (_, lift) => {
    await app.setPolicy(TIMEOUTS);
    const exam = await addExam(app);
    const desk = await app.signIn(exam.pupils[0]);
    pass(45);
    await lift(exam);
    await runJobs();
    expect(await desk.api.auth.status.query()).toMatchObject({ ended: null, exam: null });
    expect((await login(exam.pupils[0])).status).toBe("session_conflict");
    pass(10);
    expect(await endOf(desk)).toBe("idle_timeout");
  });
});

test("admins and the group's managers are never locked, and a new member is at once", async () => {
  const [admin, joiner] = [await app.addUser({ role: "admin" }), await app.addUser()];
  const exam = await addExam(app, { pupils: [admin], networks: [ROOM] });
  await exam.group.add(exam.teacher.user, joiner);
  expect([await login(admin, HOME), await verify(exam.teacher)]).toEqual([SIGNED_IN, 200]);
  expect(await reasonOf(login(joiner, HOME))).toBe("exam_locked");
  expect((await exam.board()).map(({ status }) => status)).toEqual(["blocked", "exempt", "exempt"]);

  await app.addUser({ role: "admin" });
  await updateUser(app.core, {}, admin.id, { role: "user" });
  await setManagers(app.core, {}, exam.group.id, []);
  expect([await reasonOf(login(admin, HOME)), await verify(exam.teacher)]).toEqual([
    "exam_locked",
    403,
  ]);
});
