import { tokenRequestSchema } from "@/contract/device-tokens";
import { revokeOneToken } from "@/core/device-tokens/lifecycle";
import { signInDevice } from "@/core/sign-in/device";
import { readJson } from "@/server/body";
import { checkBearer, requireToken } from "@/server/identify";
import { sendData } from "@/server/respond";
import type { Visit } from "@/server/visit";

export async function createToken(visit: Visit): Promise<void> {
  const request = await readJson(visit, tokenRequestSchema);
  const { token, expiresAt } = await signInDevice(visit.core, visit.client, request);
  sendData(visit, { token, expires_at: expiresAt });
}

export async function revokeToken(visit: Visit): Promise<void> {
  const { core, client } = visit;
  const { id, user } = requireToken(await checkBearer(visit, { permitted: true, unlimited: true }));
  await revokeOneToken(core, { user, client }, { userId: user.id, tokenId: id }, "logout");
  sendData(visit, { revoked: true });
}
