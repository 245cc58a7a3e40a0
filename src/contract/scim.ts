export const SCIM_PATH = "/scim/v2";

export const MAX_SCIM_RESULTS = 1000;
export const MAX_SCIM_OPERATIONS = 1000;
export const MAX_SCIM_FILTER_LENGTH = 2000;
/** Enough for a whole list of about 50,000 members. */
export const MAX_SCIM_BODY_BYTES = 4 * 1024 * 1024;
/** A user's attributes as JSON. Their column holds 64 KiB. */
export const MAX_SCIM_USER_BYTES = 32 * 1024;

/** A resource, or a complex value in one. Its keys are spelt as the schema spells them. */
export type ScimObject = { [name: string]: ScimValue | undefined };
export type ScimValue = string | boolean | ScimObject | ScimObject[];
