import { seed } from "@/core/seed/seed";
import { withCore } from "./core";

export async function run({ json }: { json?: boolean }): Promise<void> {
  const { user, admin } = await withCore(seed);
  if (json) return console.log(JSON.stringify({ user, admin }));
  console.log(`Test user:  ${user.email}  password: ${user.password}`);
  console.log(`Test admin: ${admin.email}  password: ${admin.password}`);
}
