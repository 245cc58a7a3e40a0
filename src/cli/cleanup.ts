import { runCleanup } from "@/server/cleanup";
import { withCore } from "./core";

export async function run({ json }: { json?: boolean }): Promise<void> {
  const removed = await withCore(runCleanup);
  if (json) return console.log(JSON.stringify(removed));
  for (const [kind, count] of Object.entries(removed)) {
    console.log(
      `${kind.replace(/[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`)}: ${count} removed`,
    );
  }
}
