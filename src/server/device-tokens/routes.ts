import { tokenRequestSchema } from "@/contract/device-tokens";
import { revokeOneToken } from "@/core/device-tokens/lifecycle";
import { signInDevice } from "@/core/sign-in/device";
import { checkBearer, requireToken } from "@/server/authenticate";
import { readJson } from "@/server/body";
import type { HttpContext } from "@/server/http-context";
import { sendData } from "@/server/respond";

export async function createToken(http: HttpContext): Promise<void> {
  const request = await readJson(http, tokenRequestSchema);
  const { token, expiresAt } = await signInDevice(http.core, http.client, request);
  sendData(http, { token, expires_at: expiresAt });
}

export async function revokeToken(http: HttpContext): Promise<void> {
  const { core, client } = http;
  const { id, user } = requireToken(await checkBearer(http, { permitted: true, unlimited: true }));
  await revokeOneToken(core, { user, client }, { userId: user.id, tokenId: id }, "logout");
  sendData(http, { revoked: true });
}
