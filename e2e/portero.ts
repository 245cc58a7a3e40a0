import { randomBytes } from "node:crypto";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { connectOnce, selectRows } from "@/platform/db/connect";
import { createEmptyDatabase } from "@/testing/database";
import { type Inbox, openInbox } from "@/testing/inbox";
import { type Env, findFreePort, runPortero, startPortero } from "@/testing/portero-process";
import { type BrowserOptions, createBrowser } from "@/testing/test-browser";

export type Login = { email: string; password: string };
export type Account = Login & { id: string; name: string; role: "user" | "admin" };

export type PorteroOptions = {
  /** Sends mail to `inbox`. */
  mail?: boolean;
  /** False leaves the database without users, so that `setupUrl` is set. */
  seed?: boolean;
  /** Further settings. Name a PORT from `findFreePort` if one of them needs the URL. */
  env?: Env;
};

export type Portero = Awaited<ReturnType<typeof launchPortero>>;

const PASSWORD = "walnut ferry under lamplight";

/** The production build, as `portero start` runs it, on a database and a port of its own. */
export async function launchPortero({ mail, seed = true, env: settings }: PorteroOptions = {}) {
  const database = await createEmptyDatabase();
  const dataDir = await mkdtemp(join(tmpdir(), "portero-e2e-"));
  const inbox = (mail ? await openInbox() : undefined) as Inbox;
  const env = {
    DATABASE_URL: database.url,
    DATA_DIR: dataDir,
    PORT: String(await findFreePort()),
    SMTP_URL: inbox?.url,
    ...settings,
  };

  /** Runs a `portero` command with this server's settings, and returns what it printed. */
  async function run(args: string[], stdin?: string) {
    const { code, stdout, stderr } = await runPortero(args, env, stdin);
    if (code !== 0) throw new Error(`portero ${args.join(" ")} failed:\n${stderr}`);
    return stdout;
  }

  const seeded: { user: Login; admin: Login; others: Login[] } =
    seed && JSON.parse(await run(["seed", "--json"]));
  const server = await startPortero(env, []);
  const connection = await connectOnce(database.url);
  const { url, setupUrl, output } = server;

  /** An API client with a cookie jar of its own. */
  const client = (options?: BrowserOptions) =>
    createBrowser(url, settings?.APP_URL ?? url, options);

  /** The API as the seeded admin, who is signed in anew each time. */
  async function adminApi() {
    const { api } = client();
    const { status } = await api.auth.login.mutate(seeded.admin);
    if (status === "session_conflict") await api.auth.forceLogin.mutate();
    return api;
  }

  /** A new account with its own password and no session. Make it before changing the policy. */
  async function createAccount(details: Partial<Omit<Account, "id">> = {}): Promise<Account> {
    const {
      email = `${randomBytes(5).toString("hex")}@example.org`,
      name = "Robin Hale",
      role = "user",
      password = PASSWORD,
    } = details;
    const created = await (await adminApi()).admin.users.create.mutate({ email, name, role });
    const { api } = client();
    await api.auth.login.mutate({ email, password: created.temporaryPassword! });
    await api.auth.setPassword.mutate({ newPassword: password });
    await api.auth.logout.mutate();
    return { id: created.user.id, email, name, role, password };
  }

  return {
    url,
    setupUrl,
    seeded,
    inbox,
    env,
    output,
    run,
    client,
    adminApi,
    createAccount,
    /** Runs SQL, for what no request can do, such as making a session older. */
    sql: (text: string, values?: unknown[]) => selectRows(connection, text, values),
    async stop() {
      await Promise.all([server.stop(), connection.end()]);
      await Promise.all([inbox?.stop(), database.drop(), rm(dataDir, { recursive: true })]);
    },
  };
}
