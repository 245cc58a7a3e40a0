import { eq } from "drizzle-orm";
import type { NewUser } from "@/contract/users";
import { hashPassword } from "@/core/passwords/hashing";
import { generatePassword } from "@/core/passwords/rules";
import { readPolicy } from "@/core/policy/policy";
import { clearDelay } from "@/core/throttle/account-delays";
import { insertUser } from "@/core/users/create";
import { lockAdmins } from "@/core/users/last-admin";
import { revokeAccess } from "@/core/users/revoke";
import type { Core } from "@/platform/core";
import { users } from "@/platform/db/schema/users";
import { transaction } from "@/platform/db/transaction";
import { OperatorError } from "@/platform/operator-error";

/** A further sample account. `email` is what to type at sign-in, which may be a user name. */
export type SampleLogin = Login & { label: string };

/** Adds a feature's sample data for the test user and the test admin, and names any accounts of its own. */
export type FeatureSeed = (
  core: Core,
  ids: { userId: string; adminId: string },
) => Promise<SampleLogin[]> | Promise<void>;

type Login = { email: string; password: string };

const TEST_USER: NewUser & { email: string } = {
  email: "test@example.org",
  name: "Test User",
  role: "user",
};
const TEST_ADMIN: NewUser & { email: string } = {
  email: "admin@example.org",
  name: "Test Admin",
  role: "admin",
};
/** Users without a password, who fill the user list. */
const SAMPLE_USERS: NewUser[] = [
  { email: "amara.okafor@example.org", name: "Amara Okafor", role: "user" },
  { email: "ines.ibanez@example.org", name: "Inés Ibáñez", role: "user", locale: "es" },
  { email: "mikael.lindqvist@example.org", name: "Mikael Lindqvist", role: "user" },
];

/** Creates the sample users and data. Running it again replaces them, with new passwords. */
export async function seed(
  core: Core,
  featureSeeds: FeatureSeed[],
): Promise<{ user: Login; admin: Login; others: SampleLogin[] }> {
  const { minPasswordLength } = await readPolicy(core);
  const user = { email: TEST_USER.email, password: generatePassword(minPasswordLength) };
  const admin = { email: TEST_ADMIN.email, password: generatePassword(minPasswordLength) };
  const userHash = await hashPassword(core, user.password);
  const adminHash = await hashPassword(core, admin.password);

  const others = await transaction(core, async (tx) => {
    await lockAdmins(tx);
    const realUsers = await tx.db.$count(users, eq(users.isSeed, false));
    if (realUsers > 0) {
      throw new OperatorError(
        "This database holds real users, so it was not seeded: point DATA_DIR or DATABASE_URL at an empty one.",
      );
    }
    await revokeAccess(tx, { everyone: true }, "user_deleted");
    await tx.db.delete(users).where(eq(users.isSeed, true));

    const testUser = await insertUser(tx, {}, TEST_USER, { isSeed: true, passwordHash: userHash });
    const testAdmin = await insertUser(tx, {}, TEST_ADMIN, {
      isSeed: true,
      passwordHash: adminHash,
    });
    for (const account of [testUser, testAdmin]) await clearDelay(tx, account, "password");
    for (const sample of SAMPLE_USERS) await insertUser(tx, {}, sample, { isSeed: true });
    const logins: SampleLogin[] = [];
    for (const seedFeature of featureSeeds) {
      const added = await seedFeature(tx, { userId: testUser.id, adminId: testAdmin.id });
      if (added) logins.push(...added);
    }
    return logins;
  });
  return { user, admin, others };
}
