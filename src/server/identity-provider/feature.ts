import type { ServerFeature } from "@/server/feature";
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
  },
} satisfies ServerFeature;
