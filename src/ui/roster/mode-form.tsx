"use client";

import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { GroupPicker, type Option } from "@/ui/groups/pickers";
import { Section } from "@/ui/kit/card";
import { Checkbox, RadioCards } from "@/ui/kit/choice";

/** With `unlistedOf`, members of those groups are disabled if the file does not list them. */
export type ImportMode = { sync: boolean; unlistedOf?: Option[] };

type ModeFormProps = { mode: ImportMode; disabled: boolean; onChange: (mode: ImportMode) => void };

export function ModeForm({ mode, disabled, onChange }: ModeFormProps): ReactNode {
  const t = useTranslations("roster.mode");
  const { sync, unlistedOf } = mode;
  return (
    <Section title={t("title")}>
      <fieldset disabled={disabled} className="flex min-w-0 flex-col gap-4">
        <RadioCards
          label={t("label")}
          value={sync ? "sync" : "add"}
          onChange={(value) => onChange({ sync: value === "sync" })}
          options={[
            { value: "add", label: t("add"), hint: t("addHint") },
            { value: "sync", label: t("sync"), hint: t("syncHint") },
          ]}
        />
        {sync && (
          <Checkbox
            label={t("disable")}
            hint={t("disableHint")}
            checked={!!unlistedOf}
            onChange={({ target }) =>
              onChange({ sync, unlistedOf: target.checked ? [] : undefined })
            }
          />
        )}
        {unlistedOf && (
          <GroupPicker
            chosen={unlistedOf}
            onChange={(chosen) => onChange({ sync, unlistedOf: chosen })}
          />
        )}
      </fieldset>
    </Section>
  );
}
