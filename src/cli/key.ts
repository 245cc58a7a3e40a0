import { newApiKeySchema } from "@/contract/api-keys";
import { type ApiKey, createApiKey, listApiKeys, revokeApiKey } from "@/core/api-keys/keys";
import type { Core } from "@/platform/core";
import { walkPages } from "@/platform/db/paging";
import { OperatorError } from "@/platform/operator-error";
import { withCore } from "./core";

type CreateFlags = {
  name: string;
  scope: string;
  expiresAt?: string;
  requestsPerMinute?: string;
  json?: boolean;
};

async function readAllKeys(core: Core): Promise<ApiKey[]> {
  const keys: ApiKey[] = [];
  for await (const key of walkPages((page) => listApiKeys(core, page))) keys.push(key);
  return keys;
}

export async function create({ json, requestsPerMinute, ...flags }: CreateFlags): Promise<void> {
  const details = newApiKeySchema.parse({
    ...flags,
    requestsPerMinute: requestsPerMinute === undefined ? undefined : Number(requestsPerMinute),
  });
  const created = await withCore((core) => createApiKey(core, {}, details));
  if (json) return console.log(JSON.stringify(created));
  console.log(`Made the ${details.scope} key ${details.name}. It is shown only this once:`);
  console.log(created.key);
}

export async function list({ json }: { json?: boolean }): Promise<void> {
  const keys = await withCore(readAllKeys);
  if (json) return console.log(JSON.stringify(keys));
  if (keys.length === 0) return console.log("No keys.");
  const toCell = (time: Date | null): string => (time?.toISOString() ?? "never").padEnd(24);
  console.log(
    `${"ID".padEnd(36)}  SCOPE  STATE    ${"LAST USED".padEnd(24)}  ${"EXPIRES".padEnd(24)}  NAME`,
  );
  for (const { id, scope, state, lastUsedAt, expiresAt, name } of keys) {
    const times = `${toCell(lastUsedAt)}  ${toCell(expiresAt)}`;
    console.log(`${id}  ${scope.padEnd(5)}  ${state.padEnd(7)}  ${times}  ${name}`);
  }
}

export async function revoke(idOrName: string): Promise<void> {
  const { name } = await withCore(async (core) => {
    const [key, ...others] = (await readAllKeys(core)).filter(
      ({ id, name, state }) => id === idOrName || (name === idOrName && state === "active"),
    );
    // The text is not repeated, because it may be the secret itself.
    if (!key) throw new OperatorError("No active key has that id or name: see `portero key list`.");
    if (others.length > 0) {
      throw new OperatorError("Several keys have that name: give an id from `portero key list`.");
    }
    await revokeApiKey(core, {}, key.id);
    return key;
  });
  console.log(`Revoked the key ${name}.`);
}
