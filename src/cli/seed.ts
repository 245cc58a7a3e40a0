import { seed } from "@/core/seed/seed";
import { FEATURES } from "@/server/registry";
import { withCore } from "./core";

export async function run({ json }: { json?: boolean }): Promise<void> {
  const featureSeeds = FEATURES.flatMap((feature) => feature.seed ?? []);
  const { user, admin, others } = await withCore((core) => seed(core, featureSeeds));
  if (json) return console.log(JSON.stringify({ user, admin, others }));
  console.log(`Test user:  ${user.email}  password: ${user.password}`);
  console.log(`Test admin: ${admin.email}  password: ${admin.password}`);
  for (const { label, email, password } of others) {
    console.log(`${`${label}:`.padEnd(11)} ${email}  password: ${password}`);
  }
}
