import { removeOldProviderLogouts } from "@/core/identity-provider/logout";
import type { ServerFeature } from "@/server/feature";
import { receiveProviderLogout } from "./logout";
import { accountIdentityProcedures, authProviderProcedures } from "./procedures";
import {
  receiveProviderAnswer,
  startProviderReauthentication,
  startProviderSignIn,
} from "./routes";

export const identityProvider = {
  procedures: {
    auth: { provider: authProviderProcedures },
    account: { identities: accountIdentityProcedures },
  },
  routes: {
    "/auth/oidc/start": { GET: startProviderSignIn },
    "/auth/oidc/reauthenticate": { GET: startProviderReauthentication },
    "/auth/oidc/callback": { GET: receiveProviderAnswer },
    "/auth/oidc/backchannel-logout": { POST: receiveProviderLogout },
  },
  cleanup: { providerLogouts: removeOldProviderLogouts },
} satisfies ServerFeature;
