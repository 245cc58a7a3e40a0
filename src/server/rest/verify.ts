import type { User } from "@/contract/users";
import { checkBearer, checkCookie, readBearer, requireLive, requireToken } from "@/server/identify";
import { sendData } from "@/server/respond";
import type { Visit } from "@/server/visit";

/** Percent-encodes, as UTF-8, all but printable ASCII, and the percent sign itself. */
function toHeaderValue(text: string): string {
  return text.replace(/[^\x20-\x24\x26-\x7e]+/g, encodeURIComponent);
}

async function identify(visit: Visit): Promise<User> {
  if (readBearer(visit) === undefined)
    return requireLive(await checkCookie(visit, "guarded_app")).user;
  return requireToken(await checkBearer(visit, { permitted: true })).user;
}

export async function verify(visit: Visit): Promise<void> {
  const user = await identify(visit);
  const { response } = visit;
  response.setHeader("Remote-User", user.id);
  response.setHeader("Remote-Email", toHeaderValue(user.email));
  response.setHeader("Remote-Name", toHeaderValue(user.name));
  response.setHeader("Remote-Role", user.role);
  sendData(visit, { user });
}
