/** The first proof of a sign-in. */
export type SignInMethod = "password" | "passkey" | "oidc" | "reset_link" | "invitation" | "setup";

/** What a proof was given for, as the audit event of a failure or refusal names it. */
export type AttemptMethod =
  | SignInMethod
  | "link"
  | "device_token"
  | "second_factor"
  | "reauthentication"
  | "enrolment"
  | "password_change";

/** The first proof of a re-authentication. */
export type ReauthenticationMethod = "password" | "passkey" | "oidc" | "mailed_code";

export type SecondFactorKind = "totp" | "passkey" | "recovery_code";

/** What a user agent says of itself. A part that is not recognised is null. */
export type BrowserLabel = { browser: string | null; os: string | null };

export type ConflictingSession = BrowserLabel & { address: string; lastActiveAt: Date };

/** `status` names the next step of the sign-in pipeline. */
export type SignInStep =
  | { status: "second_factor_required"; factors: SecondFactorKind[] }
  | { status: "second_factor_setup_required" }
  | { status: "password_change_required"; minPasswordLength: number }
  /** `sessions` are the ones that forcing the sign-in would end. */
  | { status: "session_conflict"; sessions: ConflictingSession[] }
  | { status: "signed_in" };
