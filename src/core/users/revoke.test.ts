import { and } from "drizzle-orm";
import { expect, test } from "vitest";
import { listEvents } from "@/core/audit/list";
import { endBrowserSessions } from "@/core/browser-sessions/lifecycle";
import { listAccessLog } from "@/core/device-tokens/access-log";
import { revokeTokens } from "@/core/device-tokens/lifecycle";
import { listTokens } from "@/core/device-tokens/list";
import { deleteInBatches } from "@/platform/db/delete-in-batches";
import { browserSessions } from "@/platform/db/schema/browser-sessions";
import { transaction } from "@/platform/db/transaction";
import { useTestApp } from "@/testing/test-app";
import { revokeAccess } from "./revoke";

const app = useTestApp();

const revoke = (selection, options?) =>
  transaction(app.core, (tx) => revokeAccess(tx, selection, "ended_by_admin", options));

async function signInWithBrowserAndToken() {
  const browser = await app.signedIn();
  const device = app.browser({ token: await app.issueToken(browser.user) });
  const works = async (client) => (await client.fetch("/auth/verify")).status === 200;
  const readAccess = async () => ({ browser: await works(browser), token: await works(device) });
  return { user: browser.user, readAccess };
}

test.each([
  ["endBrowserSessions", () => endBrowserSessions(app.core, and(), "ended_by_admin")],
  ["revokeTokens", () => revokeTokens(app.core, and(undefined), "ended_by_admin")],
  ["deleteInBatches", () => deleteInBatches(app.core.db, browserSessions, undefined)],
  ["revokeAccess of {}", () => revoke({})],
  ["revokeAccess of everyone: false", () => revoke({ everyone: false })],
  ["revokeAccess of a misnamed field", () => revoke({ userId: "someone" })],
])("%s throws instead of reaching everyone", async (_name, call) => {
  const { readAccess } = await signInWithBrowserAndToken();
  await expect(call()).rejects.toThrow(/condition is missing|ask for everyone/);
  expect(await readAccess()).toEqual({ browser: true, token: true });
});

test("an empty selection revokes nothing, and tokens stay only with keepTokens", async () => {
  const { user, readAccess } = await signInWithBrowserAndToken();
  expect(await revoke({ userIds: [] })).toBe(0);
  expect(await readAccess()).toEqual({ browser: true, token: true });
  await revoke({ userIds: [user.id] }, { keepTokens: true });
  expect(await readAccess()).toEqual({ browser: false, token: true });
  await revoke({ everyone: true });
  expect(await readAccess()).toEqual({ browser: false, token: false });
});

test.each([
  ["listTokens", listTokens],
  ["listAccessLog", listAccessLog],
  ["listEvents", listEvents],
])("%s shows everyone's rows only when asked to", async (_name, list) => {
  await (await signInWithBrowserAndToken()).readAccess();
  const count = async (scope) => (await list(app.core, { ...scope, limit: 1 })).items.length;
  for (const userId of [undefined, ""]) {
    await expect(count({ userId })).rejects.toThrow("ask for everyone");
  }
  expect(await count({ everyone: true })).toBe(1);
  expect(await count({ everyone: true, userId: "nobody" })).toBe(0);
});
