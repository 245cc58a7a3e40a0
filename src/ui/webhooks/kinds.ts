import { useTranslations } from "use-intl";
import { ALERT_KINDS } from "@/contract/alerts";
import { TEST_EVENT_TYPE, toWebhookKind } from "@/contract/webhooks";

/** Returns a function that words a kind of event. One that this version does not know stays as it is. */
export function useKindLabel(): (kind: string) => string {
  const t = useTranslations();
  return (kind) => {
    if (kind === TEST_EVENT_TYPE) return t("webhooks.testEvent");
    const alert = ALERT_KINDS.find((one) => toWebhookKind(one) === kind);
    if (alert) return t("webhooks.alert", { label: t(`overview.alerts.kinds.${alert}.label`) });
    const key = `audit.kinds.${kind}.label` as "audit.kinds.user.created.label";
    return t.has(key) ? t(key) : kind;
  };
}
