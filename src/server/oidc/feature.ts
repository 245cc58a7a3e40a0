import { CONFIRM_SIGN_IN_PAGE, CONFIRM_SIGN_OUT_PAGE, OIDC_PATHS } from "@/contract/oidc-protocol";
import { removeDeadOidcTokens, removeOldAuthorizations } from "@/core/oidc/cleanup";
import { removeOldSigningKeys } from "@/core/oidc/key-rotation";
import { withErrorPage } from "@/server/apps/refusal-page";
import type { ServerFeature } from "@/server/feature";
import { repeatAsGet } from "./browser-requests";
import { serveDiscovery, serveKeySet } from "./discovery";
import { serveLogout } from "./logout";
import { adminSigningKeyProcedures, authDestinationProcedures } from "./procedures";
import { serveAppCall, serveAuthorization } from "./routes";

const APP_CALL = { POST: serveAppCall, OPTIONS: serveAppCall };
const FORM = { POST: withErrorPage(repeatAsGet) };

export const oidc = {
  procedures: {
    auth: authDestinationProcedures,
    admin: { signingKeys: adminSigningKeyProcedures },
  },
  routes: {
    [OIDC_PATHS.discovery]: { GET: serveDiscovery },
    [OIDC_PATHS.jwks]: { GET: serveKeySet },
    [OIDC_PATHS.authorization]: { GET: withErrorPage(serveAuthorization), ...FORM },
    [OIDC_PATHS.logout]: { GET: withErrorPage(serveLogout), ...FORM },
    [OIDC_PATHS.token]: APP_CALL,
    [OIDC_PATHS.userinfo]: { GET: serveAppCall, ...APP_CALL },
    [OIDC_PATHS.introspection]: APP_CALL,
    [OIDC_PATHS.revocation]: APP_CALL,
  },
  publicPages: [CONFIRM_SIGN_IN_PAGE, CONFIRM_SIGN_OUT_PAGE],
  cleanup: {
    oidcTokens: removeDeadOidcTokens,
    oidcAuthorizations: removeOldAuthorizations,
    signingKeys: removeOldSigningKeys,
  },
} satisfies ServerFeature;
