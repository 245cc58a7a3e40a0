"use client";

import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import { TextField } from "@/ui/kit/field";
import type { ReadField } from "@/ui/kit/form";
import { toInstant, toLocalInput } from "@/ui/kit/local-input";
import { Notice } from "@/ui/kit/notice";

type EndDateFieldProps = { initial?: string | null; required?: boolean };

export function readEndDate(field: ReadField): string | null {
  return toInstant(field("endsAt")) || null;
}

/** An end date, in the browser's time zone. It warns of one that has passed. */
export function EndDateField({ initial, required }: EndDateFieldProps): ReactNode {
  const t = useTranslations();
  const [value, setValue] = useState(toLocalInput(initial ?? undefined));
  const { timeZone } = new Intl.DateTimeFormat().resolvedOptions();
  return (
    <>
      <TextField
        label={t("common.endsAt")}
        hint={t("users.endDate.hint", { timeZone, required: String(!!required) })}
        name="endsAt"
        type="datetime-local"
        min="1970-01-02T00:00"
        max="2199-12-30T00:00"
        required={required}
        value={value}
        onChange={(event) => setValue(event.target.value)}
      />
      {Date.parse(value) <= Date.now() && <Notice tone="warning">{t("users.endDate.past")}</Notice>}
    </>
  );
}
