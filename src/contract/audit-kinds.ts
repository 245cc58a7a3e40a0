import type { AlertKind, AlertStatus } from "./alerts";
import type { KeyScope } from "./api-keys";
import type { BlockCause } from "./exams";
import type { GroupPolicyKey } from "./groups";
import type { Policy } from "./policy";
import type { BrowserSessionEndReason, Reason, TokenEndReason } from "./reasons";
import type { AttemptMethod, ReauthenticationMethod, SignInMethod } from "./sign-in";
import type { Role } from "./users";

/** The details of a stored event of any kind, which an earlier release may have written. */
export type AuditDetails = Record<string, string | number | boolean | null | undefined>;

/** Declares a kind's details. Only the type matters: the value is never read. */
function details<Details extends AuditDetails>(): Details {
  return {} as Details;
}

const NO_DETAILS = undefined;

/** The browser session that was signed in already. The ids stand for the two device cookies. */
type OtherClient = {
  otherAddress: string;
  otherUserAgent: string;
  browserId?: string;
  otherBrowserId?: string;
};
/** `folded` marks a new device that came after several others, and had no notice of its own. */
export type DeviceNovelty = { newDevice: boolean; folded?: true };
type Factor = { factor: "totp" | "passkey" | "identity" };
type App = { appId: string; name: string };
type ApiKey = { keyId: string; name: string; scope: KeyScope };
type Webhook = { webhookId: string; origin: string };
type Exam = { examId: string; name: string };
/** Networks are separated by spaces, and the names of apps by commas. Empty is no limit. */
type ExamLimits = { networks: string; apps: string };
type Group = { groupId: string; name: string };

/** Each changed override, such as `ipBinding: "unset → enforce"`. */
type GroupPolicyUpdate = Partial<Record<GroupPolicyKey, string>>;

/** Only the fields that changed are present, each with its earlier value. */
type UserUpdate = Partial<{
  email: string | null;
  previousEmail: string | null;
  username: string | null;
  previousUsername: string | null;
  givenName: string | null;
  previousGivenName: string | null;
  familyName: string | null;
  previousFamilyName: string | null;
  endsAt: string | null;
  previousEndsAt: string | null;
  name: string;
  previousName: string;
  role: Role;
  previousRole: Role;
  maxBrowserSessions: number | null;
  previousMaxBrowserSessions: number | null;
}>;

/** `access` is `inherited` for a rule that only marks background requests. `groups` are names. */
type PathRule = { path: string; access: string; groups: string; background: boolean };

/** Only the fields that changed are present. Origins are separated by spaces. */
type AppUpdate = Partial<{
  previousName: string;
  origins: string;
  previousOrigins: string;
  acceptsTokens: boolean;
  limitedToGroups: boolean;
  /** The OpenID Connect settings as JSON, or null for none. */
  oidc: string | null;
  previousOidc: string | null;
}>;

/** Only the fields that changed are present. Null is the default, and a logo is its SHA-256. */
export type OrganisationUpdate = Partial<
  Record<OrganisationField | `previous${Capitalize<OrganisationField>}`, string | null>
>;
type OrganisationField = "name" | "accentColour" | "helpLine" | "logo";

/** Every kind of audit event, with the details that `recordEvent` requires. Both are public. */
const DETAILS_BY_KIND = {
  "sign_in.succeeded": details<{ method: SignInMethod } & DeviceNovelty>(),
  "sign_in.failed": details<{
    method: AttemptMethod;
    reason: Reason;
    delaySeconds?: number;
    /** Stands for typed text that names no account and may be a password. */
    typedHash?: string;
  }>(),
  /** The proof was right, but the user may not sign in. */
  "sign_in.refused": details<{ method: AttemptMethod; reason: Reason }>(),
  "session.duplicate_attempt": details<OtherClient>(),
  "session.duplicate_refused": details<OtherClient>(),
  "session.replaced": details<OtherClient>(),
  "session.logout": NO_DETAILS,
  "session.ended": details<
    { reason: BrowserSessionEndReason } & ({ count: number } | { tokensToo: boolean })
  >(),
  "session.all_ended": details<{ count: number; tokensToo: boolean }>(),
  "session.client_changed": details<{
    sessionId: number;
    previousAddress: string;
    previousUserAgent: string;
    ended: boolean;
  }>(),
  /** `appId` is given when the copy is of that app's cookie. */
  "session.copied": details<{
    sessionId: number;
    appId?: string;
    otherAddress: string;
    otherUserAgent: string;
    ended: boolean;
  }>(),
  "session.reauthenticated": details<{ method: ReauthenticationMethod }>(),
  "session.code_mailed": NO_DETAILS,
  "token.created": details<{ tokenId: number; device: string; replaced: number } & DeviceNovelty>(),
  "token.revoked": details<{ tokenId: number; device: string; reason: TokenEndReason }>(),
  "password.changed": details<{ method: SignInMethod }>(),
  "password.reset": details<{ mailed: boolean; slip?: true }>(),
  "password.reset_requested": NO_DETAILS,
  "password.change_required": NO_DETAILS,
  "password.change_required_of_all": details<{ count: number }>(),
  "user.created": details<{ role: Role; imported?: true; username?: string; endsAt?: string }>(),
  "user.updated": details<UserUpdate>(),
  "user.disabled": NO_DETAILS,
  "user.enabled": NO_DETAILS,
  /** The user's end date has passed. */
  "user.expired": details<{ endsAt: string }>(),
  "user.deleted": NO_DETAILS,
  "user.delays_cleared": details<{ delay: "password" | "second_factor" }>(),
  "user.email_change_requested": details<{ newEmail: string }>(),
  "user.data_downloaded": NO_DETAILS,
  "invitation.created": details<{ mailed: boolean }>(),
  "invitation.withdrawn": NO_DETAILS,
  "roster.imported": details<
    Record<"created" | "existing" | "skipped" | "invited", number> & { mailed: boolean }
  >(),
  "roster.synced": details<Record<"updated" | "disabled", number>>(),
  "roster.exported": details<{
    search?: string;
    thorough?: boolean;
    role?: Role;
    active?: boolean;
    expired?: boolean;
    groupId?: string;
  }>(),
  "factor.added": details<Factor>(),
  "factor.removed": details<Factor>(),
  "factor.cleared": NO_DETAILS,
  "factor.discarded": NO_DETAILS,
  "factor.recovery_codes_renewed": NO_DETAILS,
  "factor.recovery_code_used": NO_DETAILS,
  "app.registered": details<App & { origins: string; acceptsTokens: boolean; oidc?: string }>(),
  "app.updated": details<App & AppUpdate>(),
  "app.group_added": details<App & { groupId: string; group: string }>(),
  "app.group_removed": details<App & { groupId: string; group: string }>(),
  "app.path_rule_set": details<App & PathRule>(),
  "app.path_rule_removed": details<App & PathRule>(),
  "app.secret_renewed": details<App>(),
  "app.deleted": details<App>(),
  /** A browser session's first sign-in to the app by OpenID Connect. */
  "app.entered": details<App>(),
  "app.token_reused": details<App & { token: "code" | "refresh_token" }>(),
  "signing_key.rotated": details<{ kid: string; immediately: boolean }>(),
  "key.created": details<ApiKey & { expiresAt?: string }>(),
  "key.revoked": details<ApiKey>(),
  "group.created": details<Group & GroupPolicyUpdate>(),
  "group.updated": details<Group & GroupPolicyUpdate & { previousName?: string }>(),
  "group.deleted": details<Group & { members: number }>(),
  "group.member_added": details<Group>(),
  "group.member_removed": details<Group>(),
  "group.manager_added": details<Group>(),
  "group.manager_removed": details<Group>(),
  /** A directory took over, by SCIM, a user or group that was there already. */
  "directory.user_linked": NO_DETAILS,
  "directory.group_linked": details<Group>(),
  /** A directory deleted a user or group, which Portero keeps and no longer lists to it. */
  "directory.user_removed": NO_DETAILS,
  "directory.group_removed": details<Group>(),
  "exam.created": details<
    Exam & ExamLimits & { groupId: string; group: string; startsAt: string; endsAt: string }
  >(),
  "exam.limits_changed": details<Exam & ExamLimits>(),
  "exam.extended": details<Exam & { endsAt: string; previousEndsAt: string; minutes: number }>(),
  /** It was stopped before its time. One that runs out has no event. */
  "exam.ended": details<Exam & { cancelled: boolean }>(),
  "exam.seated": details<Exam & { browserId: string }>(),
  /** The seat's own browser signed in again. */
  "exam.returned": details<Exam & { browserId: string }>(),
  "exam.blocked": details<Exam & { cause: BlockCause; browserId?: string }>(),
  "exam.released": details<Exam>(),
  /** A manager marked a pupil's blocked attempts as seen, and left the seat as it was. */
  "exam.dismissed": details<Exam>(),
  /** `otherExam` names the overlapping exam that had a new member excused. */
  "exam.excused": details<Exam & { otherExam?: string }>(),
  "exam.included": details<Exam>(),
  "exam.extra_time_set": details<Exam & { minutes: number }>(),
  "exam.report_exported": details<Exam>(),
  /** Each changed setting, such as `minPasswordLength: "12 → 14"`. */
  "policy.updated": details<Partial<Record<keyof Policy, string>>>(),
  "organisation.updated": details<OrganisationUpdate>(),
  "feature.enabled": details<{ feature: string }>(),
  "feature.disabled": details<{ feature: string }>(),
  /** The filters of the export. */
  "audit.exported":
    details<Partial<Record<"userId" | "email" | "kind" | "address" | "from" | "to", string>>>(),
  "network.delay_cleared": details<{ network: string }>(),
  /** Kinds are separated by spaces. */
  "webhook.created": details<Webhook & { kinds: string }>(),
  /** `previousOrigin` is given for any change of the URL. */
  "webhook.updated": details<
    Webhook & { previousOrigin?: string; kinds?: string; previousKinds?: string }
  >(),
  "webhook.secret_renewed": details<Webhook>(),
  "webhook.deleted": details<Webhook>(),
  "backup.restored": details<{ takenAt: string }>(),
  "alert.closed": details<{
    alertId: number;
    alertKind: AlertKind;
    outcome: Exclude<AlertStatus, "open">;
  }>(),
};

export type AuditKind = keyof typeof DETAILS_BY_KIND;
export const AUDIT_KINDS = Object.keys(DETAILS_BY_KIND) as AuditKind[];

export type AuditDetailsOf<Kind extends AuditKind> = (typeof DETAILS_BY_KIND)[Kind];

/** One of these kinds together with its own details. */
export type KindWithDetails<Kind extends AuditKind = AuditKind> = Kind extends unknown
  ? AuditDetailsOf<Kind> extends undefined
    ? { kind: Kind; details?: undefined }
    : { kind: Kind; details: AuditDetailsOf<Kind> }
  : never;
