import argon2 from "argon2";
import { expect, onTestFinished, test, vi } from "vitest";
import { useTestApp } from "@/testing/test-app";
import { reasonOf } from "@/testing/test-browser";
import { clearFactors, requirePasswordChange, revokeUsersAccess, setUsersActive } from "./access";

const app = useTestApp();

function duringPasswordCheck(action: () => Promise<unknown>) {
  const spy = vi.spyOn(argon2, "verify").mockImplementationOnce(() => action().then(() => true));
  onTestFinished(() => spy.mockRestore());
}

const endSessions = (id: string) =>
  revokeUsersAccess(app.core, {}, { userIds: [id] }, { tokensToo: true });

test.each([
  ["ends the user's sessions", "signed_in", endSessions],
  [
    "ends all sessions",
    "signed_in",
    () => revokeUsersAccess(app.core, {}, { everyone: true }, { tokensToo: false }),
  ],
  ["clears the factors", "signed_in", (id) => clearFactors(app.core, {}, id)],
  [
    "requires a change",
    "password_change_required",
    (id) => requirePasswordChange(app.core, {}, { userIds: [id] }),
  ],
  ["disables the user", "invalid_credentials", (id) => setUsersActive(app.core, {}, [id], false)],
])("the right password, sent while an admin %s, gets %s", async (_name, expected, act) => {
  const user = await app.addUser();
  duringPasswordCheck(() => act(user.id));
  const { api } = app.browser();
  const outcome = await api.auth.login.mutate(user).then(
    ({ status }) => status,
    (error) => error.data.reason,
  );
  expect(outcome).toBe(expected);
  expect((await api.auth.me.query()) !== null).toBe(expected === "signed_in");
});

test("a session that is ended while it changes the password changes nothing", async () => {
  const { user, api } = await app.signedIn();
  duringPasswordCheck(() => endSessions(user.id));
  const change = { currentPassword: user.password, newPassword: "quiet otters juggle marmalade" };
  expect(await reasonOf(api.account.changePassword.mutate(change))).toBe("not_signed_in");
  await app.signIn(user);
});
