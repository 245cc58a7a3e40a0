// The contract's schemas, with a check that only the server can make: a logout URL that would never
// be called is refused, so that the admin learns of it at once.

import { appChangesSchema, type NewApp, newAppSchema } from "@/contract/apps";
import { RULES } from "@/contract/problems";
import { isAllowedUrl } from "@/platform/outbound/ip-guard";

const FORBIDDEN_URL = { path: ["oidc", "backchannelLogoutUri"], error: RULES.forbidden_ip };

function hasAllowedLogoutUrl({ oidc }: Pick<NewApp, "oidc">): boolean {
  const url = oidc?.backchannelLogoutUri;
  return !url || !URL.canParse(url) || isAllowedUrl(url);
}

export const newAppInput = newAppSchema.refine(hasAllowedLogoutUrl, FORBIDDEN_URL);
export const appChangesInput = appChangesSchema.refine(hasAllowedLogoutUrl, FORBIDDEN_URL);
