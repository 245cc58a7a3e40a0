import { useFormatter, useTranslations } from "use-intl";
import type { Policy } from "@/contract/policy";
import { type Choice, POLICY_FIELDS, toFriendlyUnit } from "./fields";

/** Returns a function that puts a policy value, or its text in an audit event, into words. */
export function useFormatPolicyValue(): (
  key: keyof Policy,
  value: string | number | null,
) => string {
  const t = useTranslations("policy");
  const formatter = useFormatter();
  return (key, value) => {
    if (value === null || value === "null") return t("noLimit");
    if (POLICY_FIELDS[key].choices) return t(`choices.${value as Choice}.label`);
    const { amount, unit } = toFriendlyUnit(key, Number(value));
    return formatter.number(amount, unit && { style: "unit", unit, unitDisplay: "long" });
  };
}
