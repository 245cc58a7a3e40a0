import { z } from "zod";
import {
  DEFAULT_APP_IDLE_SECONDS,
  MAX_APP_IDLE_SECONDS,
  MAX_OIDC_URL_LENGTH,
  MAX_OIDC_URLS,
} from "./limits";
import { isAppSchemeUrl, isWebUrl } from "./oidc-urls";
import { RULES } from "./problems";

const urlSchema = z.string().trim().max(MAX_OIDC_URL_LENGTH);

// Stored as typed, because an app's request must match character for character.
const redirectUrisSchema = z
  .array(urlSchema.refine((url) => isWebUrl(url) || isAppSchemeUrl(url), RULES.invalid_url))
  .max(MAX_OIDC_URLS)
  .overwrite((urls) => [...new Set(urls)]);

/** How an app signs in by OpenID Connect. */
export const oidcSettingsSchema = z
  .object({
    redirectUris: redirectUrisSchema.min(1),
    postLogoutRedirectUris: redirectUrisSchema.default([]),
    backchannelLogoutUri: urlSchema.refine(isWebUrl, RULES.invalid_url).nullable().default(null),
    /** For apps that refuse a logout token without `sub`. It is left out while it could end another session. */
    logoutIncludesSub: z.boolean().default(false),
    /**
     * The least idle timeout of a session that has entered the app, since Portero cannot see work
     * inside it. 0 leaves the policy's.
     */
    minIdleSeconds: z
      .number()
      .int()
      .min(0)
      .max(MAX_APP_IDLE_SECONDS)
      .default(DEFAULT_APP_IDLE_SECONDS),
    /** A mobile, desktop or single-page app. It has no secret, and must use PKCE. */
    publicClient: z.boolean().default(false),
    /** The preset that filled in these settings, such as `moodle`. It changes nothing in a sign-in. */
    preset: z.string().min(1).max(40).nullable().default(null),
  })
  .refine(({ publicClient, redirectUris }) => publicClient || !redirectUris.some(isAppSchemeUrl), {
    path: ["redirectUris"],
    error: RULES.public_client_only,
  })
  .refine(
    ({ publicClient, postLogoutRedirectUris }) =>
      publicClient || !postLogoutRedirectUris.some(isAppSchemeUrl),
    { path: ["postLogoutRedirectUris"], error: RULES.public_client_only },
  );

export type OidcSettings = z.infer<typeof oidcSettingsSchema>;
