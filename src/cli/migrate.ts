import { migrateDatabase } from "@/platform/db/migrate";
import { loadConfig, withDatabase } from "./database";

export async function run(): Promise<void> {
  const applied = await withDatabase(loadConfig(), ({ url }) => migrateDatabase(url));
  for (const tag of applied) console.log(`Applied ${tag}.`);
  console.log("The database is up to date.");
}
