import { randomUUID } from "node:crypto";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { AnyTRPCRouter } from "@trpc/server";
import { TOTP } from "otpauth";
import { afterAll, beforeAll, beforeEach } from "vitest";
import { DEFAULT_POLICY, type Policy } from "@/contract/policy";
import type { NewUser } from "@/contract/users";
import { listEvents } from "@/core/audit/list";
import { deliverQueuedMail } from "@/core/mail/delivery";
import { hashPassword } from "@/core/passwords/hashing";
import { changePolicy } from "@/core/policy/change-policy";
import { insertUser } from "@/core/users/create";
import { openCore } from "@/platform/core";
import { transaction } from "@/platform/db/transaction";
import { readConfig } from "@/platform/env";
import { startServer } from "@/server/server";
import { createTestDatabase } from "./database";
import { createFakeClock, type FakeClock } from "./fake-clock";
import { type Inbox, openInbox } from "./inbox";
import { type BrowserOptions, createBrowser, type TestBrowser } from "./test-browser";

export const PASSWORD = "walnut ferry under lamplight";
export const NEW_PASSWORD = "quiet otters juggle marmalade";
export const TEST_SECRET = "a secret for tests, of at least 32 characters";

type Options = {
  env?: Record<string, string>;
  mail?: boolean;
  /** Served in place of the product's router. */
  router?: AnyTRPCRouter;
  /** Makes this a second node of that app: the same database and clock. */
  beside?: { databaseUrl: string; clock: FakeClock };
};

export type TestApp = Awaited<ReturnType<typeof startTestApp>>;
export type TestUser = Awaited<ReturnType<TestApp["addUser"]>>;

/** The real server on a real database, with a clock that stands still. Tests run the jobs. */
export async function startTestApp({ env, mail, router, beside }: Options = {}) {
  const database = beside ? { url: beside.databaseUrl, drop() {} } : await createTestDatabase();
  const clock = beside?.clock ?? createFakeClock();
  const inbox = (mail ? await openInbox() : undefined) as Inbox;
  const dataDir = await mkdtemp(join(tmpdir(), "portero-app-"));
  const settings = { DATA_DIR: dataDir, SESSION_SECRET: TEST_SECRET, TRUSTED_PROXIES: "127.0.0.1" };
  const config = { ...readConfig({ ...settings, SMTP_URL: inbox?.url, ...env }), port: 0 };
  const logLines: string[] = [];
  const logTo = { write: (line: string) => logLines.push(line) && process.stderr.write(line) };
  const core = await openCore({ config, databaseUrls: [database.url], clock, logTo });
  const server = await startServer(core, { jobs: [], router });
  const url = `http://127.0.0.1:${server.port}`;
  const passwordHash = await hashPassword(core, PASSWORD);

  const browser = (options?: BrowserOptions) => createBrowser(url, config.appUrl, options);

  async function addUser(details: Partial<NewUser> = {}) {
    const defaults = {
      email: `${randomUUID()}@example.org`,
      name: "Robin Hale",
      role: "user",
    } as const;
    const { id, email, username, name, role } = await transaction(core, (tx) =>
      insertUser(tx, {}, { ...defaults, ...details }, { passwordHash }),
    );
    return { id, email, username, name, role, password: PASSWORD };
  }

  async function signIn(user: { email: string; password: string }, options?: BrowserOptions) {
    const signedIn = browser(options);
    const { status } = await signedIn.api.auth.login.mutate(user);
    if (status !== "signed_in") throw new Error(`the sign-in stopped at ${status}`);
    return signedIn;
  }

  return {
    core,
    clock,
    inbox,
    logLines,
    url,
    databaseUrl: database.url,
    browser,
    addUser,
    signIn,
    /** A new user, and a browser that is signed in as them. */
    async signedIn(details?: Partial<NewUser>, options?: BrowserOptions) {
      const user = await addUser(details);
      return { user, ...(await signIn(user, options)) };
    },
    async issueToken(
      { email, password }: { email: string; password: string },
      device_id = "phone",
    ) {
      const answer = await (
        await browser().post("/token/create", { email, password, device_id })
      ).json();
      if (!answer.success) throw new Error(`no token: ${answer.error.reason}`);
      return answer.data.token as string;
    },
    /** Gives the browser's user an authenticator. Each `nextCode` moves the clock to a new step. */
    async enrolTotp({ api }: Pick<TestBrowser, "api">) {
      const totp = new TOTP({ secret: (await api.account.totp.begin.mutate()).secret });
      function nextCode() {
        clock.advance(30_000);
        return totp.generate({ timestamp: clock.now().getTime() });
      }
      return { nextCode, ...(await api.account.totp.confirm.mutate({ code: nextCode() })) };
    },
    setPolicy: (changes: Partial<Policy>) => changePolicy(core, {}, changes),
    /** The user's audit events, oldest first. */
    eventsOf: async ({ id }: { id: string }) =>
      (await listEvents(core, { userId: id, limit: 200 })).items.toReversed(),
    /** Sends what is queued, and returns all that this mailbox has received. */
    async mailTo(email: string) {
      await deliverQueuedMail(core);
      return inbox.to(email);
    },
    async close() {
      await server.close();
      await Promise.all([core.close(), inbox?.stop()]);
      await Promise.all([database.drop(), rm(dataDir, { recursive: true, force: true })]);
    },
  };
}

/** One app for a whole test file. Each test starts with the default policy and adds its own users. */
export function useTestApp(options?: Options): TestApp {
  const app = {} as TestApp;
  beforeAll(async () => void Object.assign(app, await startTestApp(options)));
  beforeEach(async () => void (await app.setPolicy(DEFAULT_POLICY)));
  afterAll(() => app.close());
  return app;
}
