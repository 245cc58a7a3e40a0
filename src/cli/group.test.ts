import { expect, test } from "vitest";
import { runPortero } from "@/testing/portero-process";
import { TEST_SECRET, useTestApp } from "@/testing/test-app";

const app = useTestApp();

function portero(line: string) {
  const env = {
    DATABASE_URL: app.databaseUrl,
    DATA_DIR: app.core.config.dataDir,
    SESSION_SECRET: TEST_SECRET,
  };
  return runPortero(line.split(" "), env);
}

const jsonOf = async (line: string) => JSON.parse((await portero(`${line} --json`)).stdout);

test("a group is made, filled, changed and deleted", async () => {
  const [ana, bo] = [await app.addUser(), await app.addUser()];
  await portero("group create 6B --set ipBinding=enforce --set maxDeviceTokens=0");
  await Promise.all([
    portero(`group add-members 6b ${ana.email} ${bo.email}`),
    portero(`group set-managers 6B ${bo.email}`),
  ]);
  await portero(`group remove-members 6B ${bo.email}`);
  await portero("group update 6B --name 7B --unset ipBinding --set maxBrowserSessions=null");

  const [group, members] = await Promise.all([
    jsonOf("group show 7B"),
    jsonOf("user list --group 7B"),
  ]);
  expect(group.policy).toEqual({ maxDeviceTokens: 0, maxBrowserSessions: null });
  expect(group).toMatchObject({ members: [{ id: ana.id }], managers: [{ id: bo.id }] });
  expect(members).toMatchObject([{ id: ana.id }]);

  await portero("group delete 7B");
  expect((await portero("group list")).stdout).toBe("No groups.\n");
}, 120_000);

test.each([
  ["group show Nothing", 1, "No group has the name Nothing"],
  ["group create A --set minPasswordLength=8", 1, 'cannot override "minPasswordLength"'],
  ["group create A --set idleTimeoutSeconds=soon", 1, "idleTimeoutSeconds"],
  ["group set-managers A", 2, "either the managers or --none"],
])("%s is refused with its cause", async (line, code, cause) => {
  expect(await portero(line)).toMatchObject({ code, stderr: expect.stringContaining(cause) });
});
