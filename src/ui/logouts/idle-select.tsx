"use client";

import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import { MAX_APP_IDLE_SECONDS } from "@/contract/limits";
import { Select } from "@/ui/kit/field";
import { UNIT_SECONDS } from "@/ui/policy/fields";
import { useFormatPolicyValue } from "@/ui/policy/format-value";

const OFFERED_SECONDS = [0, 1, 2, 4, 8].map((hours) => hours * UNIT_SECONDS.hour);

type IdleSelectProps = { stored: number; onChange?: (seconds: number) => void };

/** The field for an app's `minIdleSeconds`. */
export function IdleSelect({ stored, onChange }: IdleSelectProps): ReactNode {
  const t = useTranslations("logouts.idle");
  const formatValue = useFormatPolicyValue();
  // The API takes any value, so the stored one is always offered.
  const [options] = useState(() =>
    [...new Set([...OFFERED_SECONDS, MAX_APP_IDLE_SECONDS, stored])].sort((a, b) => a - b),
  );

  function describe(seconds: number): string {
    if (seconds === 0) return t("policy");
    if (seconds === MAX_APP_IDLE_SECONDS) return t("never");
    return t("atLeast", { time: formatValue("idleTimeoutSeconds", seconds) });
  }

  return (
    <Select
      name="minIdleSeconds"
      label={t("label")}
      hint={t("hint")}
      defaultValue={stored}
      onChange={(event) => onChange?.(Number(event.target.value))}
    >
      {options.map((seconds) => (
        <option key={seconds} value={seconds}>
          {describe(seconds)}
        </option>
      ))}
    </Select>
  );
}
