import fc from "fast-check";
import { expect, test } from "vitest";
import { setManagers } from "@/core/groups/managers";
import { setUsersActive } from "@/core/users/access";
import { createUser } from "@/core/users/create";
import { updateUser } from "@/core/users/edit";
import { resendInvitation, withdrawInvitation } from "@/core/users/invitations";
import { resetPassword } from "@/core/users/passwords";
import { addMs } from "@/platform/clock";
import { randomSecret } from "@/platform/crypto";
import { cookieName } from "@/server/cookies";
import { addGroup } from "@/testing/groups";
import { tokenIn } from "@/testing/inbox";
import { addOidcApp, type OidcClient, oauthOutcome } from "@/testing/oidc-client";
import { createPasskey } from "@/testing/passkey";
import { addDirectory } from "@/testing/scim";
import { NEW_PASSWORD, useTestApp } from "@/testing/test-app";

const app = useTestApp();

const [IDLE, ABSOLUTE, ABANDONED, PENDING, TOKEN_LIFE] = [20, 60, 5, 10, 144];
const AFTER_EXAM = 15;
const BROWSERS = [0, 1, 2];
const DEVICES = [0, 1];
const [ROOM_IP, HOME_IP] = ["192.0.2.10", "198.51.100.7"];

/** What should be true of one user, with time in minutes. It shares no code with the product. */
class Model {
  now = 0;
  active = true;
  temporary = false;
  endsAt = Infinity;
  /** `sat` is the last minute of an exam that the session has lived to see. */
  sessions = new Map<
    number,
    { born: number; used: number; seen: number; sat?: number; inApp?: true }
  >();
  /** The one exam that is set, and the browser that holds its seat. Browser 2 is not in the room. */
  exam?: {
    from: number;
    ends: number;
    extra: number;
    roomOnly: boolean;
    excused?: boolean;
    seat?: number;
  };
  pending = new Map<number, { born: number; step: string }>();
  tokens = new Map<number, number>();
  /** The browsers whose session is live, but whose cookie went when they were closed. */
  closed = new Set<number>();
  /** The session that each browser's app got its tokens from. */
  appSessions = new Map<number, object>();

  constructor(
    readonly mode: string,
    readonly limit: number,
  ) {}

  get lock() {
    return this.exam && !this.exam.excused && this.now >= this.exam.from ? this.exam : undefined;
  }

  isOutside(browser: number) {
    return !!this.lock?.roomOnly && browser === 2;
  }

  isLockedOut(browser: number) {
    return this.isOutside(browser) || (this.lock?.seat ?? browser) !== browser;
  }

  takeSeat(browser: number) {
    if (!this.lock) return;
    this.lock.seat = browser;
    for (const other of BROWSERS) if (other !== browser) this.sessions.delete(other);
  }

  timeoutOf({ born, used, sat = -Infinity }) {
    return Math.min(Math.max(used, sat) + IDLE, Math.max(born + ABSOLUTE, sat + AFTER_EXAM));
  }

  /** Minute by minute, so that nothing here has to foresee an exam. */
  pass(minutes: number) {
    for (let minute = 0; minute < minutes; minute++) {
      const wasLocked = this.lock !== undefined;
      this.now++;
      if (wasLocked) for (const session of this.sessions.values()) session.sat = this.now;
      if (this.exam && this.now >= this.exam.ends + this.exam.extra) this.exam = undefined;
      this.dropExpired();
    }
    this.dropExpired();
  }

  changeExam(changes: object) {
    if (!this.exam) return "exam_over";
    Object.assign(this.exam, changes);
    return "done";
  }

  release() {
    if (this.lock?.seat !== undefined) this.sessions.clear();
    return this.changeExam({ seat: undefined });
  }

  dropExpired() {
    const drop = (map, isOver) =>
      [...map].filter(([, value]) => isOver(value)).map(([key]) => map.delete(key));
    drop(this.sessions, (session) => this.now >= this.timeoutOf(session));
    drop(this.pending, ({ born }) => this.now - born >= PENDING);
    drop(this.tokens, (born) => this.now - born >= TOKEN_LIFE);
    if (this.now >= this.endsAt) this.revoke();
  }

  revoke() {
    for (const map of [this.sessions, this.pending, this.tokens]) map.clear();
  }

  wait(browser: number, step: string) {
    this.pending.set(browser, { born: this.now, step });
    return step;
  }

  applyLimit(browser: number, forced: boolean) {
    this.takeSeat(browser);
    const others = [...this.sessions].filter(([other]) => other !== browser);
    if (others.length >= this.limit) {
      if (this.mode === "ask" && !forced) return this.wait(browser, "session_conflict");
      const freeAt = (session) =>
        Math.min(this.timeoutOf(session), session.inApp ? Infinity : session.seen + ABANDONED);
      const [[victim, session]] =
        this.mode === "reject" ? others.sort(([, a], [, b]) => freeAt(a) - freeAt(b)) : others;
      if (this.mode === "reject" && this.now < freeAt(session)) return "session_limit_reached";
      this.sessions.delete(victim);
    }
    this.closed.delete(browser);
    this.sessions.delete(browser);
    this.sessions.set(browser, { born: this.now, used: this.now, seen: this.now });
    return "signed_in";
  }

  login(browser: number) {
    if (!this.active) return "account_disabled";
    if (this.now >= this.endsAt) return "account_expired";
    this.pending.delete(browser);
    if (this.isLockedOut(browser)) return "exam_locked";
    return this.temporary
      ? this.wait(browser, "password_change_required")
      : this.applyLimit(browser, false);
  }

  step(browser: number, step: string) {
    const due = this.pending.get(browser)?.step;
    if (due !== step) return due ? "step_out_of_order" : "pending_sign_in_expired";
    this.pending.delete(browser);
    if (this.isLockedOut(browser)) return "exam_locked";
    if (step === "password_change_required") {
      this.temporary = false;
      this.revoke();
    }
    return this.applyLimit(browser, true);
  }

  use(browser: number) {
    const session = this.closed.has(browser) ? undefined : this.sessions.get(browser);
    if (!session || this.isOutside(browser)) return false;
    this.takeSeat(browser);
    Object.assign(session, { used: this.now, seen: this.now });
    return true;
  }

  enterApp(browser: number) {
    if (!this.use(browser)) return false;
    this.appSessions.set(browser, Object.assign(this.sessions.get(browser), { inApp: true }));
    return true;
  }

  refreshApp(browser: number) {
    const session = this.sessions.get(browser);
    return !!session && session === this.appSessions.get(browser) && !this.isOutside(browser);
  }

  issue(device: number) {
    if (!this.active) return "account_disabled";
    if (this.now >= this.endsAt) return "account_expired";
    if (this.lock) return "exam_locked";
    if (this.temporary) return "password_change_required";
    this.tokens.set(device, this.now);
    return "issued";
  }
}

const MOVES = [
  ...[
    "login",
    "login",
    "login",
    "login",
    "force",
    "force",
    "setPassword",
    "setPassword",
    "use",
    "use",
    "use",
  ],
  ...["logout", "issue", "useToken", "useToken", "pass", "pass", "reset", "toggle"],
  ...["setEnd", "clearEnd", "clearEnd", "restart", "restart"],
];
/** Weighted so that the user mostly has access, and is mostly in an exam. */
const EXAM_MOVES = Object.entries({
  ...{ login: 8, use: 8, pass: 5, useToken: 4, setExam: 4, release: 2, issue: 2, setPassword: 3 },
  ...{ force: 1, logout: 1, restart: 1, reset: 1, excuse: 1, extraTime: 1, extend: 1, endExam: 1 },
}).flatMap(([kind, weight]) => Array(weight).fill(kind));

const actionOf = (kinds: string[]) =>
  fc.record({
    kind: fc.constantFrom(...kinds),
    browser: fc.constantFrom(...BROWSERS),
    device: fc.constantFrom(...DEVICES),
    byUsername: fc.boolean(),
    minutes: fc.constantFrom(1, 4, 5, 9, 15, 19, 20, 130),
  });

/** Half of a browser's requests go on to an app, and the app refreshes when a device calls. */
function withAppMove(move) {
  if (move.kind === "use" && move.device === 0) return [move, { ...move, kind: "enterApp" }];
  return move.kind === "useToken" ? [move, { ...move, kind: "refreshApp" }] : [move];
}

const outcomeOf = (call: Promise<{ status: string }>) =>
  call.then(
    ({ status }) => status,
    (error) => error.data.reason,
  );

async function play(moodle: OidcClient, mode, limit, actions, seen: Set<unknown>) {
  const timeouts = {
    idleTimeoutSeconds: IDLE * 60,
    absoluteTimeoutSeconds: ABSOLUTE * 60,
    tokenLifetimeDays: TOKEN_LIFE / 1440,
  };
  await app.setPolicy({ onSessionConflict: mode, maxBrowserSessions: limit, ...timeouts });
  const model = new Model(mode, limit);
  const user = await app.addUser({ username: crypto.randomUUID() });
  const named = (byUsername) => ({ ...user, email: byUsername ? user.username : user.email });
  const jars = BROWSERS.map((browser) => app.browser({ ip: browser === 2 ? HOME_IP : ROOM_IP }));
  // As on the sign-in page, each has its device cookie from the start.
  for (const { cookies } of jars) cookies.set(cookieName(app.core, "device"), randomSecret());
  const browsers = jars.map(({ api }) => api);
  const appTokens = new Map<number, { refresh_token?: string }>();
  const tokens = new Map<number, string>();
  const group = await addGroup(app.core, [user]);
  const teacher = await app.addUser();
  await setManagers(app.core, {}, group.id, [teacher.id]);
  let examId: string | undefined;
  const timeAt = (minute: number) =>
    addMs(app.clock.now(), (minute - model.now) * 60_000).toISOString();

  /** Has the teacher, whose own session may have timed out, do something to the last exam. */
  async function asTeacher(call: (exams, seat) => Promise<unknown>) {
    const { api } = await app.signIn(teacher);
    const done = call(api.manage.exams, { examId, userIds: [user.id] }).then(() => ({
      status: "done",
    }));
    const outcome = await outcomeOf(done);
    await api.auth.logout.mutate();
    return outcome;
  }

  const examMoves = {
    async setExam({ minutes, device, byUsername: roomOnly }) {
      if (model.exam) return;
      const [from, ends] = [model.now + device * 4, model.now + device * 4 + minutes + 20];
      const networks = roomOnly ? [ROOM_IP] : [];
      const exam = {
        groupId: group.id,
        name: "Maths",
        startsAt: timeAt(from),
        endsAt: timeAt(ends),
        networks,
      };
      model.exam = { from, ends, extra: 0, roomOnly };
      return [
        await asTeacher(async (exams) => (examId = (await exams.create.mutate(exam)).id)),
        "done",
      ];
    },
    release: async () =>
      examId && [await asTeacher((exams, seat) => exams.release.mutate(seat)), model.release()],
    async excuse() {
      if (!examId) return;
      const outcome = await asTeacher((exams, seat) => exams.excuse.mutate(seat));
      return [outcome, model.changeExam({ excused: true, seat: undefined })];
    },
    async extraTime({ minutes }) {
      if (!examId || minutes < (model.exam?.extra ?? 0)) return;
      const outcome = await asTeacher((exams, seat) =>
        exams.setExtraTime.mutate({ ...seat, minutes }),
      );
      return [outcome, model.changeExam({ extra: minutes })];
    },
    async extend({ minutes }) {
      if (!model.exam) return;
      const ends = model.exam.ends + minutes;
      const outcome = await asTeacher((exams) =>
        exams.extend.mutate({ examId, endsAt: timeAt(ends) }),
      );
      return [outcome, model.changeExam({ ends })];
    },
    async endExam() {
      model.exam = undefined;
      return examId && [await asTeacher((exams) => exams.end.mutate({ examId })), "done"];
    },
  };

  const moves = {
    ...examMoves,
    login: async ({ browser, byUsername }) => [
      await outcomeOf(browsers[browser].auth.login.mutate(named(byUsername))),
      model.login(browser),
    ],
    force: async ({ browser }) => [
      await outcomeOf(browsers[browser].auth.forceLogin.mutate()),
      model.step(browser, "session_conflict"),
    ],
    async setPassword({ browser }) {
      const newPassword = `${user.password} and then a very much longer tail`;
      const outcome = await outcomeOf(browsers[browser].auth.setPassword.mutate({ newPassword }));
      if (outcome === "signed_in") user.password = newPassword;
      return [outcome, model.step(browser, "password_change_required")];
    },
    use: async ({ browser }) => [
      (await browsers[browser].auth.me.query()) !== null,
      model.use(browser),
    ],
    async logout({ browser }) {
      await browsers[browser].auth.logout.mutate();
      model.pending.delete(browser);
      if (!model.closed.has(browser)) model.sessions.delete(browser);
    },
    async restart({ browser }) {
      // The model holds one session for each browser, and a higher limit would allow it a second.
      if (limit > 1) return;
      jars[browser].restart();
      model.pending.delete(browser);
      model.closed.add(browser);
    },
    async issue({ device, byUsername }) {
      const { data, error } = await (
        await app.browser().post("/token/create", { ...named(byUsername), device_id: `d${device}` })
      ).json();
      if (data) tokens.set(device, data.token);
      return [error?.reason ?? "issued", model.issue(device)];
    },
    useToken: async ({ device }) => [
      (await app.browser({ token: tokens.get(device) ?? "none" }).fetch("/auth/verify")).ok,
      model.tokens.has(device) && !model.lock,
    ],
    async enterApp({ browser }) {
      const { answer, redeem } = await moodle.fetchCode(jars[browser]);
      const hasCode = answer.searchParams.has("code");
      if (hasCode) appTokens.set(browser, await redeem());
      return [hasCode, model.enterApp(browser)];
    },
    async refreshApp({ browser }) {
      if (!appTokens.has(browser)) return;
      const call = moodle
        .refresh(appTokens.get(browser))
        .then((next) => appTokens.set(browser, next));
      return [await oauthOutcome(call), model.refreshApp(browser) ? "ok" : "invalid_grant"];
    },
    async pass({ minutes }) {
      app.clock.advance(minutes * 60_000);
      model.pass(minutes);
    },
    async reset() {
      user.password = (await resetPassword(app.core, {}, user.id)).temporaryPassword ?? "";
      model.temporary = true;
      model.revoke();
    },
    async setEnd({ minutes }) {
      const endsAt = new Date(app.clock.now().getTime() + (minutes - 1) * 60_000);
      await updateUser(app.core, {}, user.id, { endsAt });
      model.endsAt = model.now + minutes - 1;
      model.pass(0);
    },
    async clearEnd() {
      await updateUser(app.core, {}, user.id, { endsAt: null });
      model.endsAt = Infinity;
    },
    async toggle({ byUsername: byDirectory }) {
      model.active = !model.active;
      const change = { op: "replace", path: "active", value: model.active };
      if (byDirectory) await (await addDirectory(app)).patch(`/Users/${user.id}`, change);
      else await setUsersActive(app.core, {}, [user.id], model.active);
      if (!model.active) model.revoke();
    },
  };

  const finalChecks = [
    ...BROWSERS.map((browser) => ({ kind: "refreshApp", browser })),
    ...BROWSERS.map((browser) => ({ kind: "use", browser })),
    ...DEVICES.map((device) => ({ kind: "useToken", device })),
  ];
  for (const move of [...actions.flatMap(withAppMove), ...finalChecks]) {
    const [actual, expected] = (await moves[move.kind](move)) ?? [];
    expect(actual, JSON.stringify(move)).toBe(expected);
    seen.add(`${move.kind} ${actual}`);
  }
}

test("random sequences let in exactly whom the model lets in", async () => {
  const seen = new Set();
  const moodle = await addOidcApp(app, { minIdleSeconds: 0 });
  const property = fc.asyncProperty(
    fc.constantFrom("ask", "replace", "reject"),
    fc.constantFrom(1, 1, 2),
    fc.array(actionOf(MOVES), { minLength: 25, maxLength: 40 }),
    (mode, limit, actions) => play(moodle, mode, limit, actions, seen),
  );
  // Chance seldom reaches this refusal: it needs two sign-ins in a row to an untouched account.
  const twoSignIns = [0, 1].map((browser) => ({ kind: "login", browser }));
  // Nor does it show that a session which entered an app is not judged abandoned.
  const inApp = [
    { kind: "login", browser: 0 },
    { kind: "enterApp", browser: 0 },
    { kind: "pass", minutes: ABANDONED },
    { kind: "login", browser: 1 },
  ];
  const examples = [twoSignIns, inApp].map((actions) => ["reject", 1, actions]);
  await fc.assert(property, { seed: 20_300_304, numRuns: 25, examples, endOnFailure: true });
  expect([...seen]).toEqual(
    expect.arrayContaining([
      "force signed_in",
      "setPassword signed_in",
      "login session_limit_reached",
      "login account_disabled",
      "login account_expired",
      "useToken true",
      "use true",
      "enterApp true",
      "refreshApp ok",
      "refreshApp invalid_grant",
    ]),
  );
}, 180_000);

test("random sequences with exams let in exactly whom the model lets in", async () => {
  const seen = new Set();
  const moodle = await addOidcApp(app, { minIdleSeconds: 0 });
  const property = fc.asyncProperty(
    fc.constantFrom("ask", "replace", "reject"),
    fc.constantFrom(1, 1, 2),
    fc.array(fc.noBias(actionOf(EXAM_MOVES)), {
      minLength: 35,
      maxLength: 45,
    }),
    (mode, limit, actions) => play(moodle, mode, limit, actions, seen),
  );
  await fc.assert(property, {
    seed: 20_300_304,
    numRuns: 12,
    endOnFailure: true,
  });
  expect([...seen]).toEqual(
    expect.arrayContaining([
      "login exam_locked",
      "issue exam_locked",
      "release done",
      "release exam_over",
      "extraTime done",
      "extend done",
      "refreshApp ok",
    ]),
  );
}, 180_000);

const [SET_UP, FACTOR, PASSWORD] = [
  "second_factor_setup_required",
  "second_factor_required",
  "password_change_required",
];

/** What should be true of an invited admin who needs a second factor. Links and people are numbers. */
class InvitationModel {
  hasPassword = false;
  link: number | undefined = 0;
  /** Who holds the account's passkey. */
  holder: number | undefined;
  /** For each person with a pending sign-in, whether it has passed the second factor. */
  pending = new Map<number, boolean>();

  endLink(next?: number) {
    this.link = next;
    this.pending.clear();
    if (!this.hasPassword) this.holder = undefined;
  }

  due(person: number) {
    if (!this.pending.has(person)) return undefined;
    if (this.pending.get(person)) return PASSWORD;
    return this.holder === undefined ? SET_UP : FACTOR;
  }

  open(person: number, link: number) {
    if (link !== this.link) return "link_invalid";
    this.pending.set(person, false);
    return this.due(person);
  }

  enrol(person: number) {
    if (this.due(person) !== SET_UP) return "not_signed_in";
    this.holder = person;
    this.pending.set(person, true);
    return PASSWORD;
  }

  usePasskey(person: number) {
    if (this.holder !== person) return "passkey_invalid";
    if (this.hasPassword) return "signed_in";
    this.pending.set(person, true);
    return PASSWORD;
  }

  setPassword(person: number) {
    const due = this.due(person);
    if (due !== PASSWORD) return due ? "step_out_of_order" : "pending_sign_in_expired";
    this.hasPassword = true;
    this.endLink();
    return "signed_in";
  }
}

async function playInvitation(actions, seen: Set<unknown>) {
  const newEmail = () => `${crypto.randomUUID()}@example.org`;
  const details = { email: newEmail(), name: "Sam Reed", role: "admin" } as const;
  const { user, invitationLink } = await createUser(app.core, {}, details, "invite");
  const tokens = [tokenIn(invitationLink)];
  const model = new InvitationModel();
  const people = [app.browser(), app.browser()];
  const passkeys = new Map<number, ReturnType<typeof createPasskey>>();

  const moves = {
    async open({ person, stale }) {
      const link = Math.max(0, tokens.length - (stale ? 2 : 1));
      const call = people[person].api.auth.useLink.mutate({ token: tokens[link] });
      return [await outcomeOf(call), model.open(person, link)];
    },
    async enrol({ person }) {
      // Only a pending sign-in enrols here: a signed-in browser would add a second passkey.
      if (!model.due(person)) return;
      const passkey = createPasskey(app.core.config.appUrl);
      const enrolled = passkey
        .enrol(people[person])
        .then(() => people[person].api.auth.pending.query());
      const outcome = await outcomeOf(enrolled);
      if (outcome === PASSWORD) passkeys.set(person, passkey);
      return [outcome, model.enrol(person)];
    },
    async usePasskey({ person }) {
      const call = passkeys.get(person)?.signIn(people[person]);
      return call && [await outcomeOf(call), model.usePasskey(person)];
    },
    setPassword: async ({ person }) => [
      await outcomeOf(people[person].api.auth.setPassword.mutate({ newPassword: NEW_PASSWORD })),
      model.setPassword(person),
    ],
    async resend() {
      if (model.hasPassword) return;
      tokens.push(tokenIn((await resendInvitation(app.core, {}, user.id)).invitationLink));
      model.endLink(tokens.length - 1);
    },
    async withdraw() {
      if (model.hasPassword) return;
      await withdrawInvitation(app.core, {}, user.id);
      await setUsersActive(app.core, {}, [user.id], true);
      model.endLink();
    },
    async correctEmail() {
      await updateUser(app.core, {}, user.id, { email: newEmail() });
      model.endLink();
    },
    async expire() {
      app.clock.advance(7 * 1440 * 60_000);
      model.endLink();
    },
  };

  for (const move of actions) {
    const [actual, expected] = (await moves[move.kind](move)) ?? [];
    expect(actual, JSON.stringify(move)).toBe(expected);
    seen.add(`${move.kind} ${actual}`);
  }
}

test("random sequences of invitations and factors let in exactly whom the model lets in", async () => {
  await app.addUser({ role: "admin" });
  await app.setPolicy({ requireSecondFactor: "admins" });
  const seen = new Set();
  const turn = fc
    .record({
      kinds: fc.constantFrom(
        ["open"],
        ["open", "enrol"],
        ["resend", "open", "enrol"],
        ["resend", "open", "enrol", "usePasskey"],
        ["resend", "open", "enrol", "setPassword", "usePasskey"],
        ["usePasskey"],
        ["usePasskey", "setPassword"],
        ...["resend", "withdraw", "correctEmail", "expire"].map((kind) => [kind, "usePasskey"]),
      ),
      person: fc.constantFrom(0, 1),
      stale: fc.constantFrom(false, false, false, true),
    })
    .map(({ kinds, ...who }) => kinds.map((kind) => ({ kind, ...who })));
  const property = fc.asyncProperty(fc.array(turn, { minLength: 12, maxLength: 16 }), (turns) =>
    playInvitation(turns.flat(), seen),
  );
  await fc.assert(property, { seed: 20_300_304, numRuns: 10, endOnFailure: true });
  expect([...seen]).toEqual(
    expect.arrayContaining([
      "open link_invalid",
      `open ${FACTOR}`,
      "usePasskey passkey_invalid",
      `usePasskey ${PASSWORD}`,
      "usePasskey signed_in",
      "setPassword signed_in",
    ]),
  );
}, 180_000);
