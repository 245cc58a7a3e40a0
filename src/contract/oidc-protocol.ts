export const OIDC_PATHS = {
  discovery: "/.well-known/openid-configuration",
  authorization: "/oidc/authorize",
  token: "/oidc/token",
  userinfo: "/oidc/userinfo",
  introspection: "/oidc/introspect",
  revocation: "/oidc/revoke",
  jwks: "/oidc/jwks",
  logout: "/oidc/logout",
} as const;

/** Where a signed-in user answers an app that wants a new proof, or a choice of account. */
export const CONFIRM_SIGN_IN_PAGE = "/login/confirm";
/** Where a user confirms a sign-out that an app asked for without naming their session. */
export const CONFIRM_SIGN_OUT_PAGE = "/logout";

/** Every scope, with the claims that it gives. */
export const OIDC_CLAIMS_BY_SCOPE = {
  openid: ["sub", "sid", "amr", "auth_time"],
  email: ["email", "email_verified"],
  profile: ["name", "given_name", "family_name", "preferred_username", "locale"],
  groups: ["groups"],
  offline_access: [],
};
export const OIDC_SCOPES = Object.keys(OIDC_CLAIMS_BY_SCOPE);

/** Of access tokens and ID tokens. It is short, as some apps only ask again when it is over. */
export const OIDC_TOKEN_LIFETIME_SECONDS = 300;
