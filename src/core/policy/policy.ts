import { sql } from "drizzle-orm";
import { DEFAULT_POLICY, type Policy, type UserPolicy } from "@/contract/policy";
import type { Core } from "@/platform/core";
import { compileRowLookup } from "@/platform/db/lookup-query";
import { policy as policyTable } from "@/platform/db/schema/system";
import type { Tx } from "@/platform/db/transaction";
import { applyOverrides, type PolicyHolder } from "./overrides";

/** The policy's JSON as a subquery, so that a check reads it in the same round trip. */
export const storedPolicy = sql<string | null>`(select settings from ${policyTable} limit 1)`;

const POLICY_ID = 1;
const selectById = compileRowLookup(policyTable, policyTable.id);

let lastParsed = { stored: null as string | null, policy: DEFAULT_POLICY };

/**
 * Parses the stored policy. Only the parsing is cached: the text is read from the database each
 * time.
 */
export function parsePolicy(stored: string | null): Policy {
  if (stored !== lastParsed.stored) {
    lastParsed = { stored, policy: { ...DEFAULT_POLICY, ...JSON.parse(stored ?? "{}") } };
  }
  return lastParsed.policy;
}

export async function readPolicy(core: Core): Promise<Policy> {
  const [row] = await selectById(core.db, [POLICY_ID]);
  return parsePolicy(row?.settings ?? null);
}

/** The policy with the overrides of the user's groups. */
export async function readUserPolicy(
  core: Core,
  user: PolicyHolder | undefined,
): Promise<UserPolicy> {
  return applyOverrides(await readPolicy(core), user);
}

export async function writePolicy(tx: Tx, policy: Policy): Promise<void> {
  const settings = JSON.stringify(policy);
  await tx.db
    .insert(policyTable)
    .values({ id: POLICY_ID, settings })
    .onDuplicateKeyUpdate({ set: { settings } });
}
