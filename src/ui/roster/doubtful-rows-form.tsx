"use client";

import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { Section } from "@/ui/kit/card";
import { Select } from "@/ui/kit/field";
import { type AnswerFormProps, chooseRowUse, findRowUse, ROW_USES, type RowUse } from "./answers";

/** Lets the admin say of each row that may be a footer whether it is a person. */
export function DoubtfulRowsForm(props: AnswerFormProps): ReactNode {
  const { preview, options, disabled, onChange } = props;
  const t = useTranslations("roster");
  if (preview.doubtfulRows.length === 0) return null;
  return (
    <Section title={t("doubtfulRows.title")} description={t("doubtfulRows.description")}>
      <fieldset disabled={disabled} className="grid min-w-0 gap-4 sm:grid-cols-2">
        {preview.doubtfulRows.map((row) => {
          const use = findRowUse(options, row);
          return (
            <Select
              key={row.line}
              label={t("atLine", { line: row.line, sentence: row.value })}
              className="wrap-anywhere"
              error={use ? undefined : t("doubtfulRows.open")}
              value={use ?? ""}
              onChange={({ target }) =>
                onChange(chooseRowUse(options, row.line, target.value as RowUse))
              }
            >
              <option value="" disabled>
                {t("layout.choose")}
              </option>
              {ROW_USES.map((one) => (
                <option key={one} value={one}>
                  {t(`doubtfulRows.uses.${one}`)}
                </option>
              ))}
            </Select>
          );
        })}
      </fieldset>
    </Section>
  );
}
