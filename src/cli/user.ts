import { text } from "node:stream/consumers";
import { newUserSchema, signInNameOf } from "@/contract/users";
import { setUsersActive } from "@/core/users/access";
import { createUser } from "@/core/users/create";
import { listUsers } from "@/core/users/list";
import { resetPassword } from "@/core/users/passwords";
import { findUser, type ListedUser } from "@/core/users/records";
import type { Core } from "@/platform/core";
import { walkPages } from "@/platform/db/paging";
import type { UserRow } from "@/platform/db/schema/users";
import { OperatorError } from "@/platform/operator-error";
import { withCore } from "./core";
import { getGroupByName } from "./group-by-name";

type CreateFlags = { email: string; name: string; role: string; passwordStdin?: boolean };

export async function create({ passwordStdin, ...flags }: CreateFlags): Promise<void> {
  const details = newUserSchema.parse(flags);
  const onboarding = passwordStdin ? { password: await readPassword() } : "temporary_password";
  const { user, temporaryPassword } = await withCore((core) =>
    createUser(core, {}, details, onboarding),
  );
  console.log(`Created ${user.role} ${signInNameOf(user)}.`);
  if (temporaryPassword) console.log(`Temporary password: ${temporaryPassword}`);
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

export async function reset(email: string, flags: { clearFactors?: boolean }): Promise<void> {
  const { user, temporaryPassword } = await withCore(async (core) => {
    const user = await getUserByEmail(core, email);
    return { user, ...(await resetPassword(core, {}, user.id, flags)) };
  });
  console.log(`Reset the password of ${signInNameOf(user)}, and ended their sessions and tokens.`);
  if (flags.clearFactors) console.log("Removed their second factors and linked identities.");
  if (!user.active) console.log("They are disabled: `portero user enable` lets them in again.");
  console.log(`Temporary password: ${temporaryPassword}`);
}

export async function setActive(email: string, active: boolean): Promise<void> {
  const user = await withCore(async (core) => {
    const found = await getUserByEmail(core, email);
    await setUsersActive(core, {}, [found.id], active);
    return found;
  });
  console.log(`${signInNameOf(user)} is ${active ? "enabled" : "disabled"}.`);
}

export async function getUserByEmail(core: Core, email: string): Promise<UserRow> {
  const user = await findUser(core, { email });
  if (user) return user;
  throw new OperatorError(`No user has the email address ${email}: see \`portero user list\`.`);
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
  const width = users.reduce((widest, user) => Math.max(widest, signInNameOf(user).length), 5);
  const line = (email: string, role: string, state: string, name: string): string =>
    `${email.padEnd(width)}  ${role.padEnd(5)}  ${state.padEnd(8)}  ${name}`;
  return [
    line("EMAIL", "ROLE", "STATE", "NAME"),
    ...users.map((user) =>
      line(signInNameOf(user), user.role, user.active ? "active" : "disabled", user.name),
    ),
  ].join("\n");
}
