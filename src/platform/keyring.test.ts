import { expect, onTestFinished, test } from "vitest";
import { verifyAuditChain } from "@/core/audit/verify";
import { startTestApp, TEST_SECRET, useTestApp } from "@/testing/test-app";
import { keyGenerations } from "./db/schema/system";

const app = useTestApp();
const [SECOND, THIRD] = ["2".repeat(40), "3".repeat(40)];

async function startNode(SESSION_SECRET: string, SESSION_SECRET_PREVIOUS = "") {
  const node = await startTestApp({
    beside: app,
    env: { SESSION_SECRET, SESSION_SECRET_PREVIOUS },
  });
  onTestFinished(node.close);
  return node;
}

test("an encrypted value cannot be moved to another row", () => {
  const { keys } = app.core;
  const encrypted = keys.encrypt("seed", "user a");
  expect(keys.decrypt(encrypted, "user a")).toBe("seed");
  expect(() => keys.decrypt(encrypted, "user b")).toThrow();
});

test("a node with another secret refuses to start", async () => {
  await expect(startNode(SECOND)).rejects.toThrow(
    /SESSION_SECRET is not the secret that this database uses/,
  );
  await expect(startNode(SECOND, THIRD)).rejects.toThrow(/SESSION_SECRET is not/);
});

test("rotating the secret keeps sessions, encrypted data and the audit chain", async () => {
  const owner = await app.signedIn();
  const { nextCode } = await app.enrolTotp(owner);
  await verifyAuditChain(app.core);
  await (await startNode(SECOND, TEST_SECRET)).signedIn();
  await startNode(THIRD, SECOND);

  const node = await startNode(THIRD);
  const { api } = node.browser({ cookies: owner.cookies });
  await api.auth.reauthenticate.mutate({ password: owner.user.password, code: nextCode() });
  expect((await api.auth.me.query())?.id).toBe(owner.user.id);
  expect(await verifyAuditChain(node.core)).toMatchObject({
    intact: true,
    head: { hash: expect.stringMatching(/^3\./) },
  });
  await expect(startNode(TEST_SECRET)).rejects.toThrow(/SESSION_SECRET is not/);
  expect((await node.core.db.select().from(keyGenerations)).at(-1)).toMatchObject({
    encryptedRoot: null,
  });
});
