import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { runPortero } from "@/testing/portero-process";
import { createTempDir } from "@/testing/temp-dir";
import { startTestApp, useTestApp } from "@/testing/test-app";
import { readChecklist } from "./checklist";

const app = useTestApp();

test("each step ticks itself, and hiding the list is for good", async () => {
  const { overview, apps } = (await app.signedIn({ role: "admin" })).api.admin;
  expect(await overview.checklist.query()).toEqual({
    mail: false,
    people: false,
    app: false,
    backup: false,
  });

  await app.addUser();
  await apps.create.mutate({ name: "Wiki", origins: [] });
  const dir = createTempDir();
  await runPortero(["backup", join(dir, "backup.gz")], {
    DATABASE_URL: app.databaseUrl,
    DATA_DIR: dir,
  });
  const withMail = await startTestApp({ mail: true, beside: app });
  onTestFinished(withMail.close);
  expect(await readChecklist(withMail.core)).toEqual({
    mail: true,
    people: true,
    app: true,
    backup: true,
  });

  await overview.hideChecklist.mutate();
  expect(await readChecklist(withMail.core)).toBeNull();
});
