/** The kinds are public. The comment beside each lists its details. */
export const AUDIT_KINDS = [
  "sign_in.succeeded", // method, newDevice
  "sign_in.failed", // method, reason, delaySeconds?
  "sign_in.refused", // method, reason: the proof was right
  "session.duplicate_attempt", // otherAddress, otherUserAgent
  "session.duplicate_refused", // otherAddress, otherUserAgent
  "session.replaced", // otherAddress, otherUserAgent
  "session.logout",
  "session.ended", // reason, count
  "session.all_ended", // count
  "session.client_changed", // sessionId, previousAddress, previousUserAgent, ended
  "session.reauthenticated", // method?
  "session.code_mailed",
  "token.created", // tokenId, device, newDevice, replaced
  "token.revoked", // tokenId, device, reason
  "password.changed", // method
  "password.reset", // mailed
  "password.reset_requested",
  "password.change_required",
  "password.change_required_of_all", // count
  "user.created", // role, imported?
  "user.updated", // each changed field, with its earlier value as previousName and so on
  "user.disabled",
  "user.enabled",
  "user.deleted",
  "user.delays_cleared", // delay
  "user.email_change_requested", // newEmail
  "invitation.created", // mailed
  "invitation.withdrawn",
  "roster.imported", // created, existing, skipped, invited, mailed
  "roster.exported", // search?, role?, active?
  "factor.added", // factor
  "factor.removed", // factor
  "factor.cleared",
  "factor.recovery_codes_renewed",
  "factor.recovery_code_used",
  "app.registered", // appId, name, origins, acceptsTokens
  "app.updated", // appId, name, and what changed: previousName, origins, previousOrigins, acceptsTokens
  "app.secret_renewed", // appId, name
  "app.deleted", // appId, name
  "policy.updated", // each changed key, as "old → new"
  "audit.exported", // the filters
  "backup.restored", // takenAt
  "alert.closed", // alertId, alertKind, outcome
] as const;
