"use client";

import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import type { DateOrder, RosterOptions } from "@/contract/roster";
import { DATE_ORDERS, GROUP_COMMAS } from "@/contract/roster-limits";
import { Select } from "@/ui/kit/field";
import type { AnswerFormProps } from "./answers";
import { useDescribeRemark } from "./remarks";

/** Asks how dates and lists of groups are written, where the file leaves that open. */
export function FormatFields({ preview, options, onChange }: AnswerFormProps): ReactNode {
  const t = useTranslations("roster.layout");
  const describeRemark = useDescribeRemark();
  const dateQuestion = preview.questions.find(({ reason }) => reason === "unclear_date_order");
  const commaQuestion = preview.questions.find(({ reason }) => reason === "unclear_group_commas");
  const inferred = preview.notices.find(({ reason }) => reason === "inferred_date_order");
  const dateOrder = options.dateOrder ?? inferred?.value;
  const placeholder = (
    <option value="" disabled>
      {t("choose")}
    </option>
  );
  return (
    <>
      {(dateQuestion || dateOrder) && (
        <Select
          label={t("dateOrder")}
          error={dateQuestion && describeRemark(dateQuestion)}
          value={dateOrder ?? ""}
          onChange={({ target }) => onChange({ ...options, dateOrder: target.value as DateOrder })}
        >
          {placeholder}
          {DATE_ORDERS.map((order) => (
            <option key={order} value={order}>
              {t(`dateOrders.${order}`)}
            </option>
          ))}
        </Select>
      )}
      {(commaQuestion || options.groupCommas) && (
        <Select
          label={t("groupCommas")}
          error={commaQuestion && describeRemark(commaQuestion)}
          value={options.groupCommas ?? ""}
          onChange={({ target }) =>
            onChange({ ...options, groupCommas: target.value as RosterOptions["groupCommas"] })
          }
        >
          {placeholder}
          {GROUP_COMMAS.map((use) => (
            <option key={use} value={use}>
              {t(`commaUses.${use}`)}
            </option>
          ))}
        </Select>
      )}
    </>
  );
}
