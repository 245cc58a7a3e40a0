/** Bounds shared by forms and the server. This file has no imports, so pages load it cheaply. */
export const MAX_EMAIL_LENGTH = 254;
export const MAX_USERNAME_LENGTH = 64;
export const MAX_NAME_LENGTH = 200;
export const MAX_PASSWORD_LENGTH = 256;
/** Far more than any code, since one can be pasted with blanks around it. */
export const MAX_TYPED_CODE_LENGTH = 256;
export const MAX_USER_AGENT_LENGTH = 400;
export const MAX_BATCH_CALLS = 20;
export const MAX_BODY_BYTES = 1024 * 1024;
export const MAX_STREAMS_PER_USER = 32;
export const MAX_SELECTION = 1000;
/** Each slip costs a password hash, and the answer must come before a proxy gives up. */
export const MAX_SLIPS_PER_CALL = 500;
/**
 * The longest URL to return to after sign-in. Encoded once more, it fits the 8 kB that proxies
 * allow a request line.
 */
export const MAX_RETURN_URL_LENGTH = 7000;
/** The longest return URL that fits in the cookie of a trip to the identity provider. */
export const MAX_PROVIDER_RETURN_BYTES = 2400;
export const MAX_APP_NAME_LENGTH = 100;
export const MAX_APP_ORIGINS = 20;
/** With the next two, an app's path rules fit their column of 64 KiB. */
export const MAX_PATH_RULES = 40;
export const MAX_RULE_PATH_LENGTH = 200;
export const MAX_PATH_RULE_GROUPS = 20;
export const MAX_OIDC_URLS = 20;
export const MAX_OIDC_URL_LENGTH = 500;
/** Longer than an exam, and shorter than a night. */
export const DEFAULT_APP_IDLE_SECONDS = 4 * 3600;
export const MAX_APP_IDLE_SECONDS = 365 * 24 * 3600;
export const MAX_KEY_NAME_LENGTH = 100;
export const MAX_KEY_REQUESTS_PER_MINUTE = 1_000_000;
export const MAX_GROUP_NAME_LENGTH = 100;
export const MAX_GROUPS_PER_USER = 200;
/** The longest `Remote-Groups`. It fits the 8 kB that web servers allow one header. */
export const MAX_GROUPS_HEADER_LENGTH = 7000;
export const MAX_ORGANISATION_NAME_LENGTH = 80;
export const MAX_HELP_LINE_LENGTH = 300;
/** Every mail carries the logo. */
export const MAX_LOGO_BYTES = 256 * 1024;
