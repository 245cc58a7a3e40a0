import type { KeyScope, NewApiKey } from "@/contract/api-keys";
import { createApiKey } from "@/core/api-keys/keys";
import type { TestApp } from "./test-app";

/** A new API key, and a client that sends it. */
export async function addApiKey(app: TestApp, scope: KeyScope, details: Partial<NewApiKey> = {}) {
  const { key, apiKey } = await createApiKey(app.core, {}, { name: "Script", scope, ...details });
  return { key, id: apiKey.id, ...app.browser({ token: key }) };
}
