import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { expect, test } from "vitest";
import { setUsersActive } from "@/core/users/access";
import { packageRoot } from "@/platform/package-root";
import { createTempDir } from "@/testing/temp-dir";
import { useTestApp } from "@/testing/test-app";

// Runs the TypeScript client exactly as docs/mobile-clients.md prints it.

const portero = useTestApp();

async function openClient() {
  const page = await readFile(join(packageRoot, "docs/mobile-clients.md"), "utf8");
  const file = join(createTempDir(), "client.ts");
  await writeFile(file, /```ts\n(.*?)```/s.exec(page)[1]);
  const { createClient } = await import(file);

  const [stored, signOuts, waits] = [new Map(), [], []];
  const client = createClient({
    baseUrl: portero.url,
    store: {
      get: async (key) => stored.get(key) ?? null,
      set: async (key, value) => void stored.set(key, value),
      delete: async (key) => void stored.delete(key),
    },
    onSignedOut: (reason) => signOuts.push(reason),
    sleep: async (ms) => portero.clock.advance(waits[waits.push(ms) - 1]),
  });
  return { client, stored, signOuts, waits };
}

async function signIn() {
  const [opened, user] = [await openClient(), await portero.addUser()];
  await opened.client.signIn(user.email, user.password);
  return { ...opened, user };
}

test("it signs in, reads the user's data and signs out", async () => {
  const { client, user, stored } = await signIn();
  const { result } = await (await client.request("/api/trpc/auth.me")).json();
  expect(result.data.id).toBe(user.id);

  const device = portero.browser({ token: stored.get("token") });
  await client.signOut();
  expect(stored.has("token")).toBe(false);
  expect((await device.fetch("/auth/verify")).status).toBe(401);
});

test("it keeps its device id, so a new token replaces the old one", async () => {
  const { client, user, stored } = await signIn();
  const earlier = portero.browser({ token: stored.get("token") });
  await client.signIn(user.email, user.password);
  const { error } = await (await earlier.fetch("/auth/verify")).json();
  expect(error.details).toEqual({ revokeReason: "replaced" });
});

test("it asks for a second factor by its reason", async () => {
  const [{ client }, home] = [await openClient(), await portero.signedIn()];
  const { nextCode } = await portero.enrolTotp(home);
  const { email, password } = home.user;
  await expect(client.signIn(email, password)).rejects.toThrow("second_factor_required");
  await client.signIn(email, password, nextCode());
  expect((await client.request("/auth/verify")).status).toBe(200);
});

test("it waits as long as a 429 says, and then gets through", async () => {
  const { client, waits, signOuts } = await signIn();
  await portero.setPolicy({ tokenRequestsPerMinute: 1 });
  await client.request("/auth/verify");
  expect((await client.request("/auth/verify")).status).toBe(200);
  expect([waits, signOuts]).toEqual([[60_000], []]);
});

test("it signs out on 401 and on 403", async () => {
  const [revoked, disabled] = [await signIn(), await signIn()];
  await portero.browser({ token: revoked.stored.get("token") }).post("/token/revoke");
  await setUsersActive(portero.core, {}, [disabled.user.id], false);
  await expect(revoked.client.request("/auth/verify")).rejects.toThrow("token_revoked");
  await expect(disabled.client.request("/api/trpc/auth.me")).rejects.toThrow("account_disabled");
  expect([revoked.signOuts, disabled.signOuts]).toEqual([["token_revoked"], ["account_disabled"]]);
  expect([revoked.stored.has("token"), disabled.stored.has("token")]).toEqual([false, false]);
});
