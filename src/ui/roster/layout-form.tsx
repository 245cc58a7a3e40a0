"use client";

import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import type { RosterEncoding } from "@/contract/roster";
import { ROSTER_ENCODINGS, ROSTER_FIELDS } from "@/contract/roster-limits";
import { Button } from "@/ui/kit/button";
import { Section } from "@/ui/kit/card";
import { Select } from "@/ui/kit/field";
import {
  type AnswerFormProps,
  type ColumnUse,
  chooseColumnUse,
  findColumnUse,
  isAboutColumn,
  PAIR_USES,
} from "./answers";
import { FormatFields } from "./format-fields";
import { useDescribeRemark } from "./remarks";

function isUnicode(encoding: RosterEncoding): encoding is Extract<RosterEncoding, `utf${string}`> {
  return encoding.startsWith("utf");
}

/** Shows what each column is used for, and lets the admin correct it or answer a question. */
export function LayoutForm(props: AnswerFormProps): ReactNode {
  const { preview, options, disabled, onChange } = props;
  const t = useTranslations("roster");
  const [wantsAll, setWantsAll] = useState(false);
  const describeRemark = useDescribeRemark();
  const { layout, problem, questions, unusedColumns } = preview;
  const { headings, headingLine, sheets, product } = layout;
  const encoding = options.encoding ?? layout.encoding;
  const asksEncoding =
    problem?.reason === "ambiguous_encoding" ||
    !!options.encoding ||
    (!!encoding && !isUnicode(encoding));
  if (headings.length === 0 && sheets.length < 2 && !asksEncoding) return null;

  const showsAll = wantsAll || !!problem;
  const columns = headings.map((column, index) => ({
    ...column,
    index,
    use: findColumnUse(layout, options, index),
    question: questions.find((one) => one.column === index && isAboutColumn(one)),
  }));
  const shown = columns.filter(
    ({ index, use, question }) =>
      showsAll || use !== "unused" || question || options.ignoreColumns?.includes(index),
  );
  const description = [
    product && t("layout.product", { product }),
    headingLine ? t("layout.headingsAt", { line: headingLine }) : t("layout.noHeadings"),
  ]
    .filter(Boolean)
    .join(" ");
  const placeholder = (
    <option value="" disabled>
      {t("layout.choose")}
    </option>
  );

  return (
    <Section title={t("layout.title")} description={headings.length > 0 && description}>
      <fieldset disabled={disabled} className="grid min-w-0 gap-4 sm:grid-cols-2 lg:grid-cols-3">
        {sheets.length > 1 && (
          <Select
            label={t("layout.sheet")}
            value={options.sheet ?? layout.sheet ?? ""}
            onChange={({ target }) => onChange({ sheet: target.value })}
          >
            {placeholder}
            {sheets.map((sheet) => (
              <option key={sheet} value={sheet}>
                {sheet}
              </option>
            ))}
          </Select>
        )}
        {asksEncoding && (
          <Select
            label={t("layout.encoding")}
            value={encoding ?? ""}
            onChange={({ target }) =>
              onChange({ ...options, encoding: target.value as RosterEncoding })
            }
          >
            {placeholder}
            {ROSTER_ENCODINGS.map((name) => (
              <option key={name} value={name}>
                {`${t(`encodings.${isUnicode(name) ? "unicode" : name}`)} (${name})`}
              </option>
            ))}
          </Select>
        )}
        {shown.map(({ index, heading, example, use, question }) => (
          <Select
            key={index}
            label={heading || t("layout.column", { number: index + 1 })}
            className="wrap-anywhere"
            hint={example && t("layout.example", { example })}
            error={question && describeRemark({ ...question, line: 0 })}
            value={question ? "" : use}
            onChange={({ target }) =>
              onChange(chooseColumnUse(layout, options, index, target.value as ColumnUse))
            }
          >
            {question && placeholder}
            <option value="unused">{t("layout.unused")}</option>
            {ROSTER_FIELDS.map((field) => (
              <option key={field} value={field}>
                {t(`fields.${field}`)}
              </option>
            ))}
            {PAIR_USES.map((pair) => (
              <option key={pair} value={pair}>
                {t(`layout.pairs.${pair}`)}
              </option>
            ))}
          </Select>
        ))}
        <FormatFields {...props} />
      </fieldset>
      {!problem && (
        <div className="mt-4 flex flex-wrap items-center justify-between gap-x-4 gap-y-2">
          <p className="min-w-0 flex-1 basis-64 text-sm text-muted wrap-anywhere">
            {unusedColumns.length > 0
              ? t("layout.unusedColumns", { headings: unusedColumns.join(", ") })
              : t("layout.allUsed")}
          </p>
          {shown.length < columns.length && (
            <Button size="sm" onClick={() => setWantsAll(true)}>
              {t("layout.showAll")}
            </Button>
          )}
        </div>
      )}
    </Section>
  );
}
