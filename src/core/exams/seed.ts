import { createGroup } from "@/core/groups/groups";
import { setManagers } from "@/core/groups/managers";
import { addMembers } from "@/core/groups/members";
import { findGroup, groupsTransaction } from "@/core/groups/records";
import { hashPassword } from "@/core/passwords/hashing";
import { generatePassword } from "@/core/passwords/rules";
import { readPolicy } from "@/core/policy/policy";
import type { SampleLogin } from "@/core/seed/seed";
import { clearDelay } from "@/core/throttle/account-delays";
import { insertUser } from "@/core/users/create";
import type { Core } from "@/platform/core";
import { stopExamsOfGroup } from "./stop";

const CLASS = { name: "Year 9 Science" };
const TEACHER = { username: "teacher", name: "Grace Whitfield" };
const PUPILS = [
  { username: "ana", name: "Ana Ruiz" },
  { username: "ben", name: "Ben Adeyemi" },
  { username: "chloe", name: "Chloe Martin" },
  { username: "dev", name: "Dev Patel" },
];

/** A teacher, and a class whose pupils can sign in, to try an exam on. They share one password. */
export async function seedClass(core: Core): Promise<SampleLogin[]> {
  const password = generatePassword((await readPolicy(core)).minPasswordLength);
  const columns = { isSeed: true, passwordHash: await hashPassword(core, password) };
  await groupsTransaction(core, async (tx) => {
    const group = (await findGroup(tx, CLASS)) ?? (await createGroup(tx, {}, CLASS));
    await stopExamsOfGroup(tx, {}, group.id);
    const ids: string[] = [];
    for (const person of [TEACHER, ...PUPILS]) {
      const user = await insertUser(tx, {}, { ...person, role: "user" }, columns);
      await clearDelay(tx, user, "password");
      ids.push(user.id);
    }
    await setManagers(tx, {}, group.id, ids.slice(0, 1));
    await addMembers(tx, {}, group.id, ids.slice(1));
  });
  return [
    { label: "Teacher", email: TEACHER.username, password },
    ...PUPILS.map(({ username }) => ({ label: "Pupil", email: username, password })),
  ];
}
