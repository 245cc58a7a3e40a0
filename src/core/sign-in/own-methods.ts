import { Refusal } from "@/contract/reasons";
import type { LiveBrowserSession } from "@/core/browser-sessions/check";
import { assertBrowserSessionNotEnded } from "@/core/browser-sessions/lifecycle";
import {
  countFactors,
  deleteFactors,
  listSecondFactors,
  mustHaveSecondFactor,
  reportFactorChange,
} from "@/core/factors/factors";
import { deletePasskey } from "@/core/factors/passkeys";
import { replaceRecoveryCodes } from "@/core/factors/recovery-codes";
import { deleteTotp } from "@/core/factors/totp";
import { deleteIdentity, hasUsableIdentity } from "@/core/identity-provider/identities";
import { readUserPolicy } from "@/core/policy/policy";
import { lockUser } from "@/core/users/records";
import type { Client } from "@/platform/client";
import type { Core } from "@/platform/core";
import type { UserRow } from "@/platform/db/schema/users";
import { type Tx, transaction } from "@/platform/db/transaction";
import { deletePendingSignInsOf } from "./pending";

type Method = { factor: "totp" } | { factor: "passkey" | "identity"; id: string };

/** Locks the user and ends their pending sign-ins, which may depend on what is being removed. */
async function lockForChange(tx: Tx, session: LiveBrowserSession): Promise<UserRow> {
  const user = await lockUser(tx, session.user.id);
  await assertBrowserSessionNotEnded(tx, session.id);
  await deletePendingSignInsOf(tx, user.id);
  return user;
}

function deleteMethod(tx: Tx, userId: string, method: Method): Promise<boolean> {
  if (method.factor === "totp") return deleteTotp(tx, userId);
  return (method.factor === "passkey" ? deletePasskey : deleteIdentity)(tx, userId, method.id);
}

async function hasSignInMethod(tx: Tx, user: UserRow): Promise<boolean> {
  if (user.passwordHash || (await hasUsableIdentity(tx, user.id))) return true;
  return (await countFactors(tx, user.id)).passkey > 0;
}

/** Removes a factor or identity and then checks what is left. A refusal rolls the removal back. */
export function removeOwnMethod(
  core: Core,
  session: LiveBrowserSession,
  client: Client,
  method: Method,
): Promise<void> {
  const { factor } = method;
  return transaction(core, async (tx) => {
    const user = await lockForChange(tx, session);
    if (!(await deleteMethod(tx, user.id, method))) throw new Refusal("not_found");
    if (factor !== "totp" && !(await hasSignInMethod(tx, user)))
      throw new Refusal("last_sign_in_method");
    if (factor !== "identity" && (await listSecondFactors(tx, user.id)).length === 0) {
      if (await mustHaveSecondFactor(tx, user, await readUserPolicy(tx, user))) {
        throw new Refusal("second_factor_mandatory");
      }
      // The recovery codes go with the last factor that they stood in for.
      await deleteFactors(tx, user.id, { identitiesToo: false });
    }
    await reportFactorChange(tx, { user, client }, user, {
      kind: "factor.removed",
      details: { factor },
    });
  });
}

export function renewRecoveryCodes(
  core: Core,
  session: LiveBrowserSession,
  client: Client,
): Promise<string[]> {
  return transaction(core, async (tx) => {
    const user = await lockForChange(tx, session);
    if ((await listSecondFactors(tx, user.id)).length === 0) {
      throw new Refusal("second_factor_missing");
    }
    await reportFactorChange(tx, { user, client }, user, { kind: "factor.recovery_codes_renewed" });
    return replaceRecoveryCodes(tx, user.id);
  });
}
