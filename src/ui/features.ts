// One line for each feature of the UI. The exported name is the namespace of its messages.
export { account } from "./account/feature";
export { apps } from "./apps/feature";
export { audit } from "./audit/feature";
export { deviceTokens } from "./device-tokens/feature";
export { factors } from "./factors/feature";
export { groups } from "./groups/feature";
export { home } from "./home/feature";
export { logouts } from "./logouts/feature";
export { mail } from "./mail/feature";
export { oidc } from "./oidc/feature";
export { organisation } from "./organisation/feature";
export { overview } from "./overview/feature";
export { policy } from "./policy/feature";
export { roster } from "./roster/feature";
export { signIn } from "./sign-in/feature";
export { users } from "./users/feature";
export { workSessions } from "./work-sessions/feature";
