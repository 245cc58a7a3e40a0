/** The values of `scimType` (RFC 7644, section 3.12) that Portero sends. */
export type ScimType =
  | "invalidFilter"
  | "invalidPath"
  | "invalidSyntax"
  | "invalidValue"
  | "mutability"
  | "noTarget"
  | "tooMany"
  | "uniqueness";

const MAX_DETAIL_LENGTH = 400;

/** A fault in a SCIM request. Its message goes into the directory's log, so it names the cause. */
export class ScimError extends Error {
  constructor(
    readonly scimType: ScimType,
    detail: string,
  ) {
    super(detail.slice(0, MAX_DETAIL_LENGTH));
  }
}
