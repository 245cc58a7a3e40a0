import { type InputProblem, RULES, type Rule } from "./problems";

/** Every reason that Portero refuses a request, with its HTTP status. The codes are public. */
export const REASON_STATUS = {
  invalid_input: 400,
  password_too_short: 400,
  password_too_long: 400,
  password_common: 400,
  password_personal: 400,
  password_reused: 400,
  wrong_password: 400,
  link_invalid: 400,
  step_out_of_order: 400,
  batch_too_long: 400,
  mail_not_configured: 400,
  provider_not_configured: 400,
  roster_invalid: 400,
  sync_unconfirmed: 400,
  sync_outdated: 400,
  logo_invalid: 400,
  handover_failed: 400,
  app_request_invalid: 400,
  exam_too_long: 400,
  unknown_client: 400,
  redirect_not_registered: 400,
  logout_return_refused: 400,
  logout_token_invalid: 400,
  request_refused: 400,
  not_signed_in: 401,
  form_not_sent: 401,
  form_from_other_site: 401,
  invalid_credentials: 401,
  invalid_code: 401,
  mailed_code_invalid: 401,
  passkey_invalid: 401,
  provider_refused: 401,
  provider_answer_invalid: 401,
  provider_proof_stale: 401,
  second_factor_required: 401,
  pending_sign_in_expired: 401,
  temporary_password_expired: 401,
  token_unknown: 401,
  token_expired: 401,
  token_revoked: 401,
  account_disabled: 403,
  account_expired: 403,
  admin_required: 403,
  manager_required: 403,
  member_protected: 403,
  provider_only: 403,
  reauthentication_required: 403,
  password_change_required: 403,
  password_reset_pending: 403,
  second_factor_setup_required: 403,
  second_factor_mandatory: 403,
  identity_not_linked: 403,
  mailed_code_not_allowed: 403,
  token_not_allowed: 403,
  key_not_allowed: 403,
  admin_protected: 403,
  policy_protected: 403,
  group_protected: 403,
  group_mapped: 403,
  tokens_disabled: 403,
  wrong_origin: 403,
  invalid_rule: 403,
  unknown_app: 403,
  app_not_allowed: 403,
  exam_locked: 403,
  path_not_allowed: 403,
  path_ambiguous: 403,
  origin_not_registered: 403,
  forbidden: 403,
  not_found: 404,
  feature_disabled: 404,
  method_not_allowed: 405,
  request_timeout: 408,
  email_taken: 409,
  username_taken: 409,
  no_email: 409,
  group_name_taken: 409,
  too_many_groups: 409,
  exam_overlap: 409,
  exam_over: 409,
  last_admin: 409,
  session_limit_reached: 409,
  second_factor_exists: 409,
  second_factor_missing: 409,
  passkey_exists: 409,
  too_many_passkeys: 409,
  too_many_webhooks: 409,
  identity_taken: 409,
  last_sign_in_method: 409,
  not_invited: 409,
  too_many_metrics: 409,
  quota_exceeded: 409,
  report_too_large: 409,
  body_too_large: 413,
  logo_too_large: 413,
  json_required: 415,
  too_many_attempts: 429,
  rate_limited: 429,
  too_many_streams: 429,
  queue_full: 429,
  internal_error: 500,
  mail_failed: 502,
  provider_unavailable: 502,
  server_busy: 503,
  database_unavailable: 503,
} as const;

export type Reason = keyof typeof REASON_STATUS;

/** Values for the reason's sentence. `retryAfterSeconds` also becomes the `Retry-After` header. */
export type RefusalDetails = Record<string, string | number>;

/** The one error type for expected failures. Each transport maps it once. */
export class Refusal extends Error {
  constructor(
    readonly reason: Reason,
    readonly details: RefusalDetails = {},
    /** For `invalid_input`: what is wrong with each field. */
    readonly problems?: InputProblem[],
  ) {
    super(reason);
  }
}

/** The refusal of one field, for a rule that is checked outside a schema. */
export function invalidField(path: string, code: Rule): Refusal {
  const details = { problem: `${path}: ${RULES[code]}`, field: path };
  return new Refusal("invalid_input", details, [{ path, code, values: {} }]);
}

/**
 * Why a browser session ended. `unknown` is a cookie that matches no session. `exam_network` is never
 * stored: that session works again on one of the exam's networks, and after the exam.
 */
export type BrowserSessionEndReason =
  | "logout"
  | "replaced"
  | "signed_in_again"
  | "abandoned"
  | "idle_timeout"
  | "absolute_timeout"
  | "client_changed"
  | "copied"
  | "provider_logout"
  | "exam_locked"
  | "exam_released"
  | "exam_network"
  | "ended_by_manager"
  | "ended_by_user"
  | "ended_by_admin"
  | AccessEndReason
  | "unknown";

export type TokenEndReason =
  | "logout"
  | "replaced"
  | "limit_reached"
  | "expired"
  | "ended_by_user"
  | "ended_by_admin"
  | AccessEndReason;

/** Reasons that end a user's sessions and tokens alike. */
export type AccessEndReason =
  | "password_changed"
  | "password_reset"
  | "password_change_required"
  | "factors_cleared"
  | "user_disabled"
  | "user_expired"
  | "user_deleted"
  | "ended_by_admin"
  | "restored";
