import fc from "fast-check";
import { expect, test } from "vitest";
import { setUsersActive } from "@/core/users/access";
import { resetPassword } from "@/core/users/passwords";
import { useTestApp } from "@/testing/test-app";

const app = useTestApp();

const [IDLE, ABSOLUTE, ABANDONED, PENDING, TOKEN_LIFE] = [20, 60, 5, 10, 144];
const BROWSERS = [0, 1, 2];
const DEVICES = [0, 1];

/** What should be true of one user, with time in minutes. It shares no code with the product. */
class Model {
  now = 0;
  active = true;
  temporary = false;
  sessions = new Map<number, { born: number; used: number; seen: number }>();
  pending = new Map<number, { born: number; step: string }>();
  tokens = new Map<number, number>();

  constructor(
    readonly mode: string,
    readonly limit: number,
  ) {}

  pass(minutes: number) {
    this.now += minutes;
    const drop = (map, isOver) =>
      [...map].filter(([, value]) => isOver(value)).map(([key]) => map.delete(key));
    drop(this.sessions, ({ born, used }) => this.now - used >= IDLE || this.now - born >= ABSOLUTE);
    drop(this.pending, ({ born }) => this.now - born >= PENDING);
    drop(this.tokens, (born) => this.now - born >= TOKEN_LIFE);
  }

  revoke() {
    for (const map of [this.sessions, this.pending, this.tokens]) map.clear();
  }

  wait(browser: number, step: string) {
    this.pending.set(browser, { born: this.now, step });
    return step;
  }

  applyLimit(browser: number, forced: boolean) {
    const others = [...this.sessions].filter(([other]) => other !== browser);
    if (others.length >= this.limit) {
      if (this.mode === "ask" && !forced) return this.wait(browser, "session_conflict");
      const [[victim, { seen }]] =
        this.mode === "reject" ? others.sort(([, a], [, b]) => a.seen - b.seen) : others;
      if (this.mode === "reject" && this.now - seen < ABANDONED) return "session_limit_reached";
      this.sessions.delete(victim);
    }
    this.sessions.delete(browser);
    this.sessions.set(browser, { born: this.now, used: this.now, seen: this.now });
    return "signed_in";
  }

  login(browser: number) {
    if (!this.active) return "account_disabled";
    this.pending.delete(browser);
    return this.temporary
      ? this.wait(browser, "password_change_required")
      : this.applyLimit(browser, false);
  }

  step(browser: number, step: string) {
    const due = this.pending.get(browser)?.step;
    if (due !== step) return due ? "step_out_of_order" : "pending_sign_in_expired";
    this.pending.delete(browser);
    if (step === "password_change_required") {
      this.temporary = false;
      this.revoke();
    }
    return this.applyLimit(browser, true);
  }

  use(browser: number) {
    const session = this.sessions.get(browser);
    if (session) Object.assign(session, { used: this.now, seen: this.now });
    return session !== undefined;
  }

  issue(device: number) {
    if (!this.active) return "account_disabled";
    if (this.temporary) return "password_change_required";
    this.tokens.set(device, this.now);
    return "issued";
  }
}

const action = fc.record({
  kind: fc.constantFrom(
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
  ),
  browser: fc.constantFrom(...BROWSERS),
  device: fc.constantFrom(...DEVICES),
  minutes: fc.constantFrom(1, 4, 5, 9, 15, 19, 20, 130),
});

const outcomeOf = (call: Promise<{ status: string }>) =>
  call.then(
    ({ status }) => status,
    (error) => error.data.reason,
  );

async function play(mode, limit, actions, seen: Set<unknown>) {
  const timeouts = {
    idleTimeoutSeconds: IDLE * 60,
    absoluteTimeoutSeconds: ABSOLUTE * 60,
    tokenLifetimeDays: TOKEN_LIFE / 1440,
  };
  await app.setPolicy({ onSessionConflict: mode, maxBrowserSessions: limit, ...timeouts });
  const model = new Model(mode, limit);
  const user = await app.addUser();
  const browsers = BROWSERS.map(() => app.browser().api);
  const tokens = new Map<number, string>();

  const moves = {
    login: async ({ browser }) => [
      await outcomeOf(browsers[browser].auth.login.mutate(user)),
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
      for (const map of [model.sessions, model.pending]) map.delete(browser);
    },
    async issue({ device }) {
      const { data, error } = await (
        await app.browser().post("/token/create", { ...user, device_id: `d${device}` })
      ).json();
      if (data) tokens.set(device, data.token);
      return [error?.reason ?? "issued", model.issue(device)];
    },
    useToken: async ({ device }) => [
      (await app.browser({ token: tokens.get(device) ?? "none" }).fetch("/auth/verify")).ok,
      model.tokens.has(device),
    ],
    async pass({ minutes }) {
      app.clock.advance(minutes * 60_000);
      model.pass(minutes);
    },
    async reset() {
      user.password = (await resetPassword(app.core, {}, user.id)).temporaryPassword ?? "";
      model.temporary = true;
      model.revoke();
    },
    async toggle() {
      model.active = !model.active;
      await setUsersActive(app.core, {}, [user.id], model.active);
      if (!model.active) model.revoke();
    },
  };

  const finalChecks = [
    ...BROWSERS.map((browser) => ({ kind: "use", browser })),
    ...DEVICES.map((device) => ({ kind: "useToken", device })),
  ];
  for (const move of [...actions, ...finalChecks]) {
    const [actual, expected] = (await moves[move.kind](move)) ?? [];
    expect(actual, JSON.stringify(move)).toBe(expected);
    seen.add(`${move.kind} ${actual}`);
  }
}

test("random sequences let in exactly whom the model lets in", async () => {
  const seen = new Set();
  const property = fc.asyncProperty(
    fc.constantFrom("ask", "replace", "reject"),
    fc.constantFrom(1, 1, 2),
    fc.array(action, { minLength: 25, maxLength: 40 }),
    (mode, limit, actions) => play(mode, limit, actions, seen),
  );
  await fc.assert(property, { seed: 20_300_304, numRuns: 24, endOnFailure: true });
  expect([...seen]).toEqual(
    expect.arrayContaining([
      "force signed_in",
      "setPassword signed_in",
      "login session_limit_reached",
      "login account_disabled",
      "useToken true",
      "use true",
    ]),
  );
}, 180_000);
