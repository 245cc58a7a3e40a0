"use client";

import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import type { RosterEncoding, RosterField, RosterOptions, RosterPreview } from "@/contract/roster";
import { ROSTER_ENCODINGS, ROSTER_FIELDS } from "@/contract/roster-limits";
import { Button } from "@/ui/kit/button";
import { Section } from "@/ui/kit/card";
import { Select } from "@/ui/kit/field";

type LayoutFormProps = {
  preview: RosterPreview;
  options: RosterOptions;
  disabled: boolean;
  onChange: (options: RosterOptions) => void;
};

const USUAL_FIELDS: RosterField[] = ["email", "name", "role"];

function isUnicode(encoding: RosterEncoding): encoding is Extract<RosterEncoding, `utf${string}`> {
  return encoding.startsWith("utf");
}

/** Shows how the file was understood, and lets the admin correct it. */
export function LayoutForm({ preview, options, disabled, onChange }: LayoutFormProps): ReactNode {
  const t = useTranslations("roster");
  const [wantsAll, setWantsAll] = useState(false);
  const { layout, problem } = preview;
  const { headings, headingLine, sheets } = layout;
  const encoding = options.encoding ?? layout.encoding;
  const asksEncoding =
    problem?.reason === "ambiguous_encoding" ||
    !!options.encoding ||
    (!!encoding && !isUnicode(encoding));
  if (headings.length === 0 && sheets.length < 2 && !asksEncoding) return null;

  const columns = { ...layout.columns, ...options.columns };
  const showsAll = wantsAll || !!problem;
  const fields = ROSTER_FIELDS.filter(
    (field) => showsAll || USUAL_FIELDS.includes(field) || field in columns,
  );
  const used = Object.values(columns);
  const ignored = headings.filter(({ heading }, index) => heading && !used.includes(index));
  const description = headingLine
    ? t("layout.headingsAt", { line: headingLine })
    : t("layout.noHeadings");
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
        {headings.length > 0 &&
          fields.map((field) => (
            <Select
              key={field}
              label={t(`fields.${field}`)}
              value={columns[field] ?? ""}
              onChange={({ target }) => {
                const choice = target.value === "" ? null : Number(target.value);
                onChange({ ...options, columns: { ...options.columns, [field]: choice } });
              }}
            >
              <option value="">{t("layout.none")}</option>
              {headings.map(({ heading, example }, index) => (
                <option key={index} value={index}>
                  {heading || t("layout.column", { number: index + 1 })}
                  {example && ` · ${example}`}
                </option>
              ))}
            </Select>
          ))}
      </fieldset>
      {!problem && (ignored.length > 0 || !showsAll) && (
        <div className="mt-4 flex flex-wrap items-center justify-between gap-x-4 gap-y-2">
          <p className="min-w-0 flex-1 basis-64 text-sm text-muted wrap-anywhere">
            {ignored.length > 0 &&
              t("layout.ignored", { headings: ignored.map(({ heading }) => heading).join(", ") })}
          </p>
          {!showsAll && (
            <Button size="sm" onClick={() => setWantsAll(true)}>
              {t("layout.more")}
            </Button>
          )}
        </div>
      )}
    </Section>
  );
}
