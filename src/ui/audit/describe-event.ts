import { useTranslations } from "use-intl";
import type { Outputs } from "@/ui/api/client";
import { useNameClient } from "@/ui/kit/client-name";
import { useFormatTime } from "@/ui/kit/time";
import { useFeatureWords } from "@/ui/organisation/use-feature-words";
import { POLICY_KEYS } from "@/ui/policy/fields";
import { useFormatPolicyValue } from "@/ui/policy/format-value";

export type AuditEvent = Outputs["admin"]["audit"]["list"]["items"][number];
type Values = Record<string, string | number>;

/** Default values for the details that an event may lack. */
const ABSENT: Values = {
  count: 0,
  delaySeconds: 0,
  imported: "false",
  method: "",
  otherExam: "none",
  reason: "",
  slip: "false",
  tokensToo: "false",
};

const EARLIER_VALUE = {
  name: "previousName",
  email: "previousEmail",
  username: "previousUsername",
  givenName: "previousGivenName",
  familyName: "previousFamilyName",
  endsAt: "previousEndsAt",
  role: "previousRole",
  maxBrowserSessions: "previousMaxBrowserSessions",
} as const;
type UserField = keyof typeof EARLIER_VALUE;

/** Each text of the organisation, with the detail that holds its earlier value. */
const ORGANISATION_TEXTS = [
  ["name", "previousName"],
  ["accentColour", "previousAccentColour"],
  ["helpLine", "previousHelpLine"],
] as const;

function toValues({ details }: AuditEvent): Values {
  const entries = Object.entries(details).filter(([, value]) => value !== undefined);
  return Object.fromEntries(
    entries.map(([name, value]) => [name, typeof value === "number" ? value : String(value)]),
  );
}

/**
 * Returns a function that gives an event's sentence. A sentence can use each of the event's details
 * by name, and `actor`, `subject`, `self`, `hasSubject`, `otherClient` and `why`.
 */
export function useDescribeEvent(): (event: AuditEvent) => string {
  const t = useTranslations("audit");
  const nameClient = useNameClient();
  return (event) => {
    const key = `kinds.${event.kind}.sentence` as const;
    // An unknown kind was written by a newer version, or edited by hand.
    if (!t.has(key)) return t("unknownKind", { kind: event.kind });
    const details = { ...ABSENT, ...toValues(event) };
    const subject = event.subjectEmail ?? event.subjectUsername;
    const reason = String(details.reason);
    const why = `why.${reason}` as "why.other";
    const keyName = event.actorKey ? t("key", { name: event.actorKey }) : undefined;
    const provider = event.details.byProvider ? t("provider") : undefined;
    const actor = event.actorEmail ?? event.actorUsername ?? keyName ?? provider;
    return t(key, {
      ...details,
      actor: actor ?? t(event.address ? "someone" : "operator"),
      subject: subject ?? t("someone"),
      hasSubject: String(!!subject),
      self: String(event.actorId !== null && event.actorId === event.subjectId),
      otherClient: nameClient(event.otherBrowser ?? {}),
      why: t(t.has(why) ? why : "why.other", { reason }),
    });
  };
}

/** Returns a function that lists what an edit of a user, a group, an app or the policy changed. */
export function useDescribeChanges(): (event: AuditEvent) => string[] {
  const t = useTranslations();
  const formatPolicyValue = useFormatPolicyValue();
  const wordFeature = useFeatureWords();
  const formatTime = useFormatTime();

  function formatUserValue(field: UserField, value: unknown): string {
    if (field === "role") return t(value === "admin" ? "common.roles.admin" : "common.roles.user");
    if (value === null) return field === "maxBrowserSessions" ? t("audit.followsPolicy") : "–";
    if (field === "endsAt") return formatTime(String(value));
    return value === 0 ? t("policy.noLimit") : String(value);
  }

  function describeAppChanges(details: AuditEvent["details"]): string[] {
    const change = (field: string, before: unknown, after: unknown): string =>
      t("audit.change", { field, before: String(before || "–"), after: String(after || "–") });
    const { name, previousName, origins, previousOrigins, acceptsTokens, limitedToGroups } =
      details;
    return [
      previousName !== undefined && change(t("common.name"), previousName, name),
      origins !== undefined && change(t("apps.form.origins"), previousOrigins, origins),
      acceptsTokens !== undefined && t(acceptsTokens ? "apps.acceptsTokens" : "apps.refusesTokens"),
      limitedToGroups !== undefined &&
        t(limitedToGroups ? "apps.access.limited" : "apps.access.everyone"),
    ].filter((line) => line !== false);
  }

  function describePolicyChanges(details: AuditEvent["details"]): string[] {
    return POLICY_KEYS.filter((key) => details[key]).map((key) => {
      const [before = "", after = ""] = String(details[key])
        .split(" → ")
        .map((value) =>
          value === "unset" ? t("groups.notOverridden") : formatPolicyValue(key, value),
        );
      return t("audit.change", { field: t(`policy.fields.${key}.label`), before, after });
    });
  }

  function describeOrganisationChanges(details: AuditEvent["details"]): string[] {
    const lines = ORGANISATION_TEXTS.filter(([field]) => details[field] !== undefined).map(
      ([field, earlier]) =>
        t("audit.change", {
          field: t(`organisation.${field}.label`),
          before: String(details[earlier] ?? "–"),
          after: String(details[field] ?? "–"),
        }),
    );
    if (details.logo === undefined) return lines;
    return [...lines, t(details.logo ? "organisation.logo.changed" : "organisation.logo.removed")];
  }

  function describeExam({ startsAt, endsAt, networks, apps }: AuditEvent["details"]): string[] {
    const times = startsAt
      ? [`${formatTime(String(startsAt))} – ${formatTime(String(endsAt))}`]
      : [];
    return [
      ...times,
      networks
        ? t("exams.limits.networks", { list: String(networks) })
        : t("exams.limits.anyNetwork"),
      apps ? t("exams.limits.apps", { list: String(apps) }) : t("exams.limits.anyApp"),
    ];
  }

  return ({ kind, details }) => {
    if (kind === "organisation.updated") return describeOrganisationChanges(details);
    if (kind.startsWith("feature.")) return [wordFeature(String(details.feature)).label];
    if (kind === "policy.updated" || kind === "group.created")
      return describePolicyChanges(details);
    if (kind === "group.updated") {
      const [before, after] = [String(details.previousName), String(details.name)];
      const renamed = details.previousName
        ? [t("audit.change", { field: t("common.name"), before, after })]
        : [];
      return [...renamed, ...describePolicyChanges(details)];
    }
    if (kind === "exam.created" || kind === "exam.limits_changed") return describeExam(details);
    if (kind === "app.updated") return describeAppChanges(details);
    if (kind !== "user.updated") return [];
    return (Object.keys(EARLIER_VALUE) as UserField[])
      .filter((field) => details[field] !== undefined)
      .map((field) =>
        t("audit.change", {
          field: t(`audit.fields.${field}`),
          before: formatUserValue(field, details[EARLIER_VALUE[field]]),
          after: formatUserValue(field, details[field]),
        }),
      );
  };
}
