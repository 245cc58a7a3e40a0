"use client";

import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { DEFAULT_POLICY, type Policy } from "@/contract/policy";
import { Checkbox, RadioCards } from "@/ui/kit/choice";
import { Field, Select } from "@/ui/kit/field";
import type { Entry, Problem } from "./entries";
import { POLICY_FIELDS, type Unit } from "./fields";
import { useFormatPolicyValue } from "./format-value";

type PolicyFieldProps = {
  name: keyof Policy;
  entry: Entry;
  problem: Problem | undefined;
  /** Said after the hint, in place of the default value. */
  note?: string;
  onChange: (entry: Entry) => void;
};

export function PolicyField({ name, entry, problem, note, onChange }: PolicyFieldProps): ReactNode {
  const t = useTranslations("policy");
  const formatValue = useFormatPolicyValue();
  const { choices, time, suggestedLimit } = POLICY_FIELDS[name];
  const label = t(`fields.${name}.label`);
  const byDefault = t("default", { value: formatValue(name, DEFAULT_POLICY[name]) });
  const hint = `${t(`fields.${name}.hint`)} ${note ?? byDefault}`;

  if (choices) {
    const options = choices.map((value) => ({
      value,
      label: t(`choices.${value}.label`),
      hint: t(`choices.${value}.hint`),
    }));
    return (
      <div className="md:col-span-2">
        <RadioCards
          label={label}
          options={options}
          value={entry.text}
          onChange={(text) => onChange({ text })}
        />
        <p className="mt-1.5 text-sm text-muted">{hint}</p>
      </div>
    );
  }

  const value = problem && "bound" in problem ? formatValue(name, problem.bound) : "";
  return (
    <Field label={label} hint={hint} error={problem && t(`problems.${problem.kind}`, { value })}>
      {(control) => (
        <div className="flex flex-wrap items-center gap-x-3 gap-y-2">
          <input
            {...control}
            name={name}
            type="number"
            step="any"
            disabled={entry.unlimited}
            value={entry.unlimited ? "" : entry.text}
            onChange={(event) => onChange({ ...entry, text: event.target.value })}
            className="control max-w-32"
          />
          {time && time.offered.length > 1 ? (
            <Select
              label={t("unit", { field: label })}
              hideLabel
              value={entry.unit}
              onChange={(event) => onChange({ ...entry, unit: event.target.value as Unit })}
            >
              {time.offered.map((unit) => (
                <option key={unit} value={unit}>
                  {t(`units.${unit}`)}
                </option>
              ))}
            </Select>
          ) : (
            time && <span>{t(`units.${time.stored}`)}</span>
          )}
          {suggestedLimit && (
            <Checkbox
              label={t("noLimit")}
              aria-label={`${label}: ${t("noLimit")}`}
              checked={entry.unlimited}
              onChange={(event) => onChange({ ...entry, unlimited: event.target.checked })}
            />
          )}
        </div>
      )}
    </Field>
  );
}
