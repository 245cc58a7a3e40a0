import { text } from "node:stream/consumers";
import { userChangesSchema } from "@/contract/admin-users";
import { signInNameOf } from "@/contract/sign-in-names";
import { accessStateOf, newUserSchema } from "@/contract/users";
import { setUsersActive } from "@/core/users/access";
import { createUser } from "@/core/users/create";
import { updateUser } from "@/core/users/edit";
import { listUsers } from "@/core/users/list";
import { resetPassword } from "@/core/users/passwords";
import { findUser, type ListedUser } from "@/core/users/records";
import type { Core } from "@/platform/core";
import { walkPages } from "@/platform/db/paging";
import type { UserRow } from "@/platform/db/schema/users";
import { OperatorError } from "@/platform/operator-error";
import { withCore } from "./core";
import { getGroupByName } from "./group-by-name";

type ProfileFlags = Partial<
  Record<"email" | "username" | "name" | "givenName" | "familyName" | "role" | "endsAt", string>
>;
type CreateFlags = ProfileFlags & { passwordStdin?: boolean };

export async function create({ passwordStdin, ...flags }: CreateFlags): Promise<void> {
  if (!flags.email && !flags.username) throw new OperatorError("Give --email, --username or both.");
  const details = newUserSchema.parse(flags);
  const onboarding = passwordStdin ? { password: await readPassword() } : "temporary_password";
  const { user, temporaryPassword } = await withCore((core) =>
    createUser(core, {}, details, onboarding),
  );
  console.log(`Created ${user.role} ${signInNameOf(user)}.`);
  printEndDate({ endsAt: details.endsAt ?? null });
  if (temporaryPassword) console.log(`Temporary password: ${temporaryPassword}`);
}

/** An empty value removes what the option names. */
export async function update(signInName: string, flags: ProfileFlags): Promise<void> {
  const given = Object.entries(flags).map(([field, value]) => [field, value || null]);
  if (given.length === 0)
    throw new OperatorError("Say what to change: see `portero user update --help`.");
  const changes = userChangesSchema.parse(Object.fromEntries(given));
  const user = await withCore(async (core) =>
    updateUser(core, {}, (await getUserByName(core, signInName)).id, changes),
  );
  console.log(`Updated ${signInNameOf(user)}.`);
  printEndDate(user);
}

function printEndDate({ endsAt }: Pick<UserRow, "endsAt">): void {
  if (!endsAt) return;
  console.log(
    endsAt > new Date()
      ? `Their access ends at ${endsAt.toISOString()}.`
      : `Their access ended at ${endsAt.toISOString()}: \`portero user update --ends-at\` changes that.`,
  );
}

type ListFlags = { search?: string; group?: string; json?: boolean };

export async function list({ search, group, json }: ListFlags): Promise<void> {
  const users = await withCore(async (core) => {
    const groupId = group === undefined ? undefined : (await getGroupByName(core, group)).id;
    const all: ListedUser[] = [];
    const found = walkPages((page) =>
      listUsers(core, { ...page, search, groupId, thorough: true }),
    );
    for await (const user of found) all.push(user);
    return all;
  });
  console.log(json ? JSON.stringify(users) : formatUsers(users));
}

export async function reset(signInName: string, flags: { clearFactors?: boolean }): Promise<void> {
  const { user, temporaryPassword } = await withCore(async (core) => {
    const user = await getUserByName(core, signInName);
    return { user, ...(await resetPassword(core, {}, user.id, flags)) };
  });
  console.log(`Reset the password of ${signInNameOf(user)}, and ended their sessions and tokens.`);
  if (flags.clearFactors) console.log("Removed their second factors and linked identities.");
  if (!user.active) console.log("They are disabled: `portero user enable` lets them in again.");
  printEndDate(user);
  console.log(`Temporary password: ${temporaryPassword}`);
}

export async function setActive(signInName: string, active: boolean): Promise<void> {
  const user = await withCore(async (core) => {
    const found = await getUserByName(core, signInName);
    await setUsersActive(core, {}, [found.id], active);
    return found;
  });
  console.log(`${signInNameOf(user)} is ${active ? "enabled" : "disabled"}.`);
  if (active) printEndDate(user);
}

export async function getUserByName(core: Core, signInName: string): Promise<UserRow> {
  const user = await findUser(core, { signInName });
  if (user) return user;
  const kind = signInName.includes("@") ? "email address" : "user name";
  throw new OperatorError(`No user has the ${kind} ${signInName}: see \`portero user list\`.`);
}

async function readPassword(): Promise<string> {
  if (process.stdin.isTTY) {
    throw new OperatorError(
      "A password typed here would show: pipe it in, or leave out --password-stdin.",
    );
  }
  // Only the line's end goes: spaces are part of a password.
  const password = (await text(process.stdin)).replace(/\r?\n$/, "");
  if (password && !/[\r\n]/.test(password)) return password;
  throw new OperatorError("--password-stdin needs one line, the password, on standard input.");
}

function formatUsers(users: ListedUser[]): string {
  if (users.length === 0) return "No users.";
  const now = new Date();
  const column = (heading: string, cellOf: (user: ListedUser) => string, least = 0): string[] => {
    const cells = [heading, ...users.map(cellOf)];
    const width = cells.reduce((widest, cell) => Math.max(widest, cell.length), least);
    return cells.map((cell) => `${cell.padEnd(width)}  `);
  };
  const columns = [
    column("EMAIL", ({ email }) => email ?? "-"),
    // Left out when nobody has one, which keeps the columns that scripts may count on.
    users.some(({ username }) => username)
      ? column("USERNAME", ({ username }) => username ?? "-")
      : [],
    column("ROLE", ({ role }) => role, "admin".length),
    column("STATE", (user) => accessStateOf(user, now), "disabled".length),
    ["NAME", ...users.map(({ name }) => name)],
  ];
  return Array.from({ length: users.length + 1 }, (_, row) =>
    columns.map((cells) => cells[row]).join(""),
  ).join("\n");
}
