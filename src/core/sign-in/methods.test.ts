import { afterAll, describe, expect, test } from "vitest";
import { listEvents } from "@/core/audit/list";
import { createLink } from "@/core/links/links";
import { countFailure } from "@/core/throttle/delays";
import { RULES } from "@/core/throttle/rules";
import { requirePasswordChange, setUsersActive } from "@/core/users/access";
import { networkOf } from "@/platform/client";
import { throttles } from "@/platform/db/schema/system";
import { transaction } from "@/platform/db/transaction";
import { outcomeIn, startIdentityProvider } from "@/testing/identity-provider";
import { tokenIn } from "@/testing/inbox";
import { createPasskey } from "@/testing/passkey";
import { NEW_PASSWORD, type TestUser, useTestApp } from "@/testing/test-app";
import { reasonOf, type TestBrowser } from "@/testing/test-browser";

const APP_URL = "http://localhost:3000";
const provider = await startIdentityProvider(APP_URL);
const app = useTestApp({ env: provider.env });
afterAll(() => provider.stop());

/** A proof ends in the name of the next step, or in the reason of its refusal. */
type Proof = (browser: TestBrowser) => Promise<string>;
type Way = {
  name: string;
  /** What the audit trail says of a success. */
  audited: { kind: string; details: object };
  /** The proof is followed by choosing a password. */
  setsPassword?: boolean;
  wrongReason: string;
  equip(user: TestUser, signedIn: TestBrowser): Promise<{ right: Proof; wrong: Proof }>;
};

const outcomeOf = (call: Promise<{ status: string }>) =>
  call.then(({ status }) => status).catch(() => reasonOf(call));
const succeeded = (method: string) => ({ kind: "sign_in.succeeded", details: { method } });

function byLink(name: string, purpose: "password_reset" | "invitation", method: string): Way {
  const use = ({ api }: TestBrowser, token: string) =>
    outcomeOf(api.auth.useLink.mutate({ token }));
  return {
    name,
    audited: succeeded(method),
    setsPassword: true,
    wrongReason: "link_invalid",
    equip: async (user) => ({
      // A new link each time, so that it is the pipeline that judges and not a link's withdrawal.
      right: async (browser) =>
        use(
          browser,
          tokenIn(await transaction(app.core, (tx) => createLink(tx, purpose, user.id))),
        ),
      wrong: (browser) => use(browser, "no-such-link"),
    }),
  };
}

const WAYS: Way[] = [
  {
    name: "password",
    audited: succeeded("password"),
    wrongReason: "invalid_credentials",
    equip: async (user) => ({
      right: ({ api }) => outcomeOf(api.auth.login.mutate(user)),
      wrong: ({ api }) => outcomeOf(api.auth.login.mutate({ ...user, password: "a guess" })),
    }),
  },
  {
    name: "passkey",
    audited: succeeded("passkey"),
    wrongReason: "passkey_invalid",
    async equip(_user, signedIn) {
      const passkey = createPasskey(APP_URL);
      await passkey.enrol(signedIn);
      return {
        right: (browser) => outcomeOf(passkey.signIn(browser)),
        wrong: (browser) => outcomeOf(createPasskey(APP_URL).signIn(browser)),
      };
    },
  },
  {
    name: "identity provider",
    audited: succeeded("oidc"),
    wrongReason: "identity_not_linked",
    async equip(_user, signedIn) {
      const subject = provider.addPerson();
      await provider.link(signedIn, subject);
      async function signInAs(browser: TestBrowser, who: string) {
        const page = await provider.signIn(browser, who);
        if (page === "/") return "signed_in";
        return outcomeIn(page) ?? String((await browser.api.auth.pending.query())?.status);
      }
      return {
        right: (browser) => signInAs(browser, subject),
        wrong: (browser) => signInAs(browser, provider.addPerson()),
      };
    },
  },
  byLink("reset link", "password_reset", "reset_link"),
  byLink("invitation", "invitation", "invitation"),
  {
    name: "device token",
    audited: { kind: "token.created", details: {} },
    wrongReason: "invalid_credentials",
    async equip({ email, password }) {
      async function ask(browser: TestBrowser, password: string) {
        const body = { email, password, device_id: crypto.randomUUID() };
        const answer = await (await browser.post("/token/create", body)).json();
        if (!answer.success) return answer.error.reason;
        tokens.set(browser, answer.data.token);
        return "signed_in";
      }
      return { right: (browser) => ask(browser, password), wrong: (browser) => ask(browser, "no") };
    },
  },
];

const tokens = new WeakMap<TestBrowser, string>();
let networks = 0;

async function hasAccess(browser: TestBrowser) {
  return (await browser.copy({ token: tokens.get(browser) }).fetch("/auth/verify")).status === 200;
}

describe.each(WAYS)("by $name", (way) => {
  /** A user who can come in this way and is signed out, and a browser on a network of its own. */
  async function prepare() {
    const { user, ...signedIn } = await app.signedIn();
    const { right, wrong } = await way.equip(user, signedIn);
    await signedIn.api.auth.logout.mutate();
    const ip = `198.51.100.${++networks}`;
    let passwords = 0;
    /** Gives the right proof and, after a link, the new password. */
    async function comeIn(browser: TestBrowser) {
      const outcome = await right(browser);
      if (!way.setsPassword || outcome !== "password_change_required") return outcome;
      const newPassword = `${NEW_PASSWORD} ${++passwords}`;
      return outcomeOf(browser.api.auth.setPassword.mutate({ newPassword }));
    }
    return { user, right, wrong, comeIn, ip, browser: app.browser({ ip }) };
  }

  test("the limit holds", async () => {
    await app.setPolicy({ maxBrowserSessions: 1, maxDeviceTokens: 1 });
    const { comeIn, browser: first } = await prepare();
    const second = app.browser();
    expect(await comeIn(first)).toBe("signed_in");
    expect(await hasAccess(first)).toBe(true);

    // A new password ends every session and a new token the oldest, so those leave nothing to ask.
    if (way.setsPassword || tokens.has(first)) expect(await comeIn(second)).toBe("signed_in");
    else {
      expect(await comeIn(second)).toBe("session_conflict");
      expect([await hasAccess(first), await hasAccess(second)]).toEqual([true, false]);
      await second.api.auth.forceLogin.mutate();
    }
    expect([await hasAccess(first), await hasAccess(second)]).toEqual([false, true]);
  });

  test("a disable ends the access and refuses the right proof", async () => {
    const { user, comeIn, browser } = await prepare();
    expect(await comeIn(browser)).toBe("signed_in");
    await setUsersActive(app.core, {}, [user.id], false);
    expect(await hasAccess(browser)).toBe(false);

    expect(await comeIn(browser)).toBe("account_disabled");
    expect(await hasAccess(browser)).toBe(false);
    expect((await app.eventsOf(user)).at(-1)).toMatchObject({
      kind: "sign_in.refused",
      details: { reason: "account_disabled" },
    });
  });

  test("a required password change comes first", async () => {
    const { user, right, browser } = await prepare();
    await requirePasswordChange(app.core, {}, { userIds: [user.id] });
    expect(await right(browser)).toBe("password_change_required");
    await reasonOf(browser.api.auth.forceLogin.mutate());
    expect(await hasAccess(browser)).toBe(false);

    // A device has no step to take: its user changes the password in a browser.
    if (way.name === "device token") return;
    await browser.api.auth.setPassword.mutate({ newPassword: NEW_PASSWORD });
    expect(await hasAccess(browser)).toBe(true);
  });

  test("wrong proofs bring a delay, which holds back the right one only if it can be guessed", async () => {
    const { wrong, comeIn, browser, ip } = await prepare();
    // The network starts one failure short of its delay.
    await transaction(app.core, async (tx) => {
      await tx.db.delete(throttles);
      await countFailure(tx, [{ scope: "network", network: networkOf(ip) }]);
      await tx.db.update(throttles).set({ failures: RULES.network.delayFrom - 1 });
    });
    expect(await wrong(browser)).toBe(way.wrongReason);
    expect(await wrong(browser)).toBe("too_many_attempts");
    if (way.wrongReason === "invalid_credentials") {
      expect(await comeIn(browser)).toBe("too_many_attempts");
      expect(await hasAccess(browser)).toBe(false);
      app.clock.advance(RULES.network.firstDelayMs);
    }
    expect(await comeIn(browser)).toBe("signed_in");
  });

  test("the audit trail has the failure and the success", async () => {
    const { user, wrong, comeIn, browser, ip } = await prepare();
    await wrong(browser);
    const [failure] = (await listEvents(app.core, { everyone: true, limit: 1 })).items;
    expect(failure).toMatchObject({
      kind: "sign_in.failed",
      address: ip,
      details: { reason: way.wrongReason },
    });
    await comeIn(browser);
    expect((await app.eventsOf(user)).at(-1)).toMatchObject({ ...way.audited, address: ip });
  });
});
