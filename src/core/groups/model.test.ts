import fc from "fast-check";
import { expect, test } from "vitest";
import { updateApp } from "@/core/apps/registry";
import { runCleanup } from "@/server/cleanup";
import { addGroup } from "@/testing/groups";
import { addGuardedApp } from "@/testing/guarded-app";
import { useTestApp } from "@/testing/test-app";
import { deleteGroup, updateGroup } from "./groups";

const app = useTestApp();

const SERVER_POLICY = {
  maxBrowserSessions: 2,
  idleTimeoutSeconds: 20,
  absoluteTimeoutSeconds: 60,
  maxDeviceTokens: 3,
};
const OVERRIDES = [
  {},
  { maxBrowserSessions: 1, idleTimeoutSeconds: 10 },
  { maxBrowserSessions: 3, idleTimeoutSeconds: 40 },
  { absoluteTimeoutSeconds: 15, maxDeviceTokens: 0 },
  { absoluteTimeoutSeconds: 120, maxDeviceTokens: 5 },
];
const BROWSERS = [0, 1, 2];

/** What should be true of one user and one app, with time in seconds. Groups are numbers. */
class Model {
  now = 0;
  overrides = [{}, {}];
  memberOf = new Set<number>();
  /** Undefined while the app is open to everyone. */
  appGroups: Set<number> | undefined;
  sessions = new Map<number, { born: number; used: number }>();

  valueFor(key: string): number {
    const values = [...this.memberOf].flatMap((group) => this.overrides[group][key] ?? []);
    return values.length > 0 ? Math.min(...values) : SERVER_POLICY[key];
  }

  /** Runs after every move, so a session that has once timed out is gone for good. */
  dropTimedOut() {
    for (const [browser, { born, used }] of this.sessions) {
      const idle = this.now - used >= this.valueFor("idleTimeoutSeconds");
      if (idle || this.now - born >= this.valueFor("absoluteTimeoutSeconds"))
        this.sessions.delete(browser);
    }
  }

  signIn(browser: number) {
    this.sessions.delete(browser);
    for (const oldest of this.sessions.keys()) {
      if (this.sessions.size >= this.valueFor("maxBrowserSessions")) this.sessions.delete(oldest);
    }
    this.sessions.set(browser, { born: this.now, used: this.now });
  }

  enterApp() {
    const { appGroups } = this;
    const isInside = !appGroups || [...this.memberOf].some((group) => appGroups.has(group));
    return isInside ? "allowed" : "app_not_allowed";
  }

  useCookie(browser: number) {
    const session = this.sessions.get(browser);
    if (!session) return "not_signed_in";
    session.used = this.now;
    return this.enterApp();
  }

  useToken() {
    return this.valueFor("maxDeviceTokens") === 0 ? "tokens_disabled" : this.enterApp();
  }
}

const action = fc.record({
  kind: fc.constantFrom(
    ...["signIn", "signIn", "signIn", "useCookie", "useCookie", "useCookie", "useToken"],
    ...["pass", "pass", "join", "join", "leave", "override", "override"],
    ...["limitApp", "replaceGroup", "cleanUp"],
  ),
  browser: fc.constantFrom(...BROWSERS),
  group: fc.constantFrom(0, 1),
  policy: fc.constantFrom(...OVERRIDES),
  limit: fc.subarray([0, 1]),
  seconds: fc.constantFrom(1, 5, 9, 10, 19, 25),
});

async function play(actions, seen: Set<string>) {
  const { core } = app;
  const model = new Model();
  const user = await app.addUser();
  const groups = [await addGroup(core), await addGroup(core)];
  const { id: appId } = await addGuardedApp(app, { acceptsTokens: true });
  const browsers = BROWSERS.map(() => app.browser());
  const device = app.browser({ token: await app.issueToken(user) });
  const verify = async ({ fetch }) =>
    (await fetch(`/auth/verify?app=${appId}`)).headers.get("portero-reason") ?? "allowed";

  const moves = {
    async signIn({ browser }) {
      model.signIn(browser);
      return [(await browsers[browser].api.auth.login.mutate(user)).status, "signed_in"];
    },
    useCookie: async ({ browser }) => [await verify(browsers[browser]), model.useCookie(browser)],
    useToken: async () => [await verify(device), model.useToken()],
    async pass({ seconds }) {
      app.clock.advance(seconds * 1000);
      model.now += seconds;
    },
    async join({ group }) {
      await groups[group].add(user);
      model.memberOf.add(group);
    },
    async leave({ group }) {
      await groups[group].remove(user);
      model.memberOf.delete(group);
    },
    async override({ group, policy }) {
      await updateGroup(core, {}, groups[group].id, { policy });
      model.overrides[group] = policy;
    },
    async limitApp({ limit }) {
      await updateApp(core, {}, appId, { groupIds: limit.map((group) => groups[group].id) });
      model.appGroups = limit.length > 0 ? new Set(limit) : undefined;
    },
    /** A new group under a deleted one's name inherits nothing. */
    async replaceGroup({ group, policy }) {
      await deleteGroup(core, {}, groups[group].id);
      groups[group] = await addGroup(core, [], { name: groups[group].name, policy });
      model.overrides[group] = policy;
      for (const set of [model.memberOf, model.appGroups]) set?.delete(group);
    },
    cleanUp: async () => void (await runCleanup(core)),
  };

  for (const move of [...actions, ...BROWSERS.map((browser) => ({ kind: "useCookie", browser }))]) {
    const [actual, expected] = (await moves[move.kind](move)) ?? [];
    expect(actual, JSON.stringify(move)).toBe(expected);
    model.dropTimedOut();
    seen.add(`${move.kind} ${actual}`);
  }
}

test("random changes to groups let in exactly whom the model lets in", async () => {
  await app.setPolicy({ ...SERVER_POLICY, onSessionConflict: "replace" });
  const seen = new Set<string>();
  const property = fc.asyncProperty(fc.array(action, { minLength: 45, maxLength: 55 }), (actions) =>
    play(actions, seen),
  );
  await fc.assert(property, { seed: 20_300_304, numRuns: 12, endOnFailure: true });
  expect([...seen]).toEqual(
    expect.arrayContaining([
      ...["allowed", "app_not_allowed", "not_signed_in"].map((outcome) => `useCookie ${outcome}`),
      ...["allowed", "app_not_allowed", "tokens_disabled"].map((outcome) => `useToken ${outcome}`),
    ]),
  );
}, 180_000);
