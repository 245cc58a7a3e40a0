import type { ServerFeature } from "@/server/feature";
import {
  receiveProviderAnswer,
  startProviderReauthentication,
  startProviderSignIn,
} from "./routes";

export const identityProvider = {
  routes: {
    "/auth/oidc/start": { GET: startProviderSignIn },
    "/auth/oidc/reauthenticate": { GET: startProviderReauthentication },
    "/auth/oidc/callback": { GET: receiveProviderAnswer },
  },
} satisfies ServerFeature;
