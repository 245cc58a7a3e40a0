import { useTranslations } from "use-intl";
import type { RosterRemark } from "@/contract/roster";
import { ROSTER_LIMIT_VALUES } from "@/contract/roster-limits";

/** Returns a function that gives a remark's sentence, led by its line if it has one. */
export function useDescribeRemark(): (remark: RosterRemark) => string {
  const t = useTranslations("roster");
  return ({ line, reason, value = "" }) => {
    const sentence = t(`reasons.${reason}`, { ...ROSTER_LIMIT_VALUES, value });
    return line > 0 ? t("atLine", { line, sentence }) : sentence;
  };
}
