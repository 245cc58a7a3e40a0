"use client";

import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import type { ColumnValues, ValueMeaning } from "@/contract/roster";
import { VALUE_MEANINGS } from "@/contract/roster-limits";
import { Button } from "@/ui/kit/button";
import { Section } from "@/ui/kit/card";
import { Select } from "@/ui/kit/field";
import { type AnswerFormProps, chooseMeaning, findChosenMeaning, isAboutValues } from "./answers";
import { useDescribeRemark } from "./remarks";

const VALUES_SHOWN = 12;

function ColumnMeanings(props: AnswerFormProps & ColumnValues): ReactNode {
  const { preview, options, column, field, values } = props;
  const t = useTranslations("roster");
  const describeRemark = useDescribeRemark();
  const [wantsAll, setWantsAll] = useState(false);
  const question = preview.questions.find((one) => one.column === column && isAboutValues(one));
  const shown = wantsAll ? values : values.slice(0, VALUES_SHOWN);
  return (
    <fieldset disabled={props.disabled} className="min-w-0">
      <legend className="mb-2 text-sm font-semibold wrap-anywhere">
        {preview.layout.headings[column]?.heading || t("layout.column", { number: column + 1 })}
      </legend>
      {question && (
        <p role="alert" className="mb-3 text-sm text-danger wrap-anywhere">
          {describeRemark({ ...question, line: 0 })}
        </p>
      )}
      <div className="grid gap-4 sm:grid-cols-2 lg:grid-cols-3">
        {shown.map(({ value, count, meaning }) => (
          <Select
            key={value}
            label={t("values.label", { value: value || t("values.empty"), count })}
            className="wrap-anywhere"
            value={findChosenMeaning(options, column, value) ?? meaning ?? ""}
            onChange={({ target }) =>
              props.onChange(chooseMeaning(options, column, value, target.value as ValueMeaning))
            }
          >
            <option value="" disabled>
              {t("layout.choose")}
            </option>
            {VALUE_MEANINGS[field === "role" ? "role" : "state"].map((one) => (
              <option key={one} value={one}>
                {t(`meanings.${one}`)}
              </option>
            ))}
          </Select>
        ))}
      </div>
      {shown.length < values.length && (
        <div className="mt-4">
          <Button size="sm" onClick={() => setWantsAll(true)}>
            {t("values.showAll", { count: values.length })}
          </Button>
        </div>
      )}
    </fieldset>
  );
}

/** Shows each distinct role and state with its count, and lets the admin say what it means. */
export function ValuesForm(props: AnswerFormProps): ReactNode {
  const t = useTranslations("roster.values");
  if (props.preview.values.length === 0) return null;
  return (
    <Section title={t("title")} description={t("description")}>
      <div className="flex flex-col gap-6">
        {props.preview.values.map((one) => (
          <ColumnMeanings key={one.column} {...props} {...one} />
        ))}
      </div>
    </Section>
  );
}
