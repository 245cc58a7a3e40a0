"use client";

import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import {
  CONTROL_MODES,
  MAX_PURPOSE_LENGTH,
  MAX_TEXT_LENGTH,
  PLANT_PROFILES,
} from "@/contract/work-sessions/model";
import type { Inputs } from "@/ui/api/client";
import { Button, ButtonLink } from "@/ui/kit/button";
import { Card } from "@/ui/kit/card";
import { RadioCards } from "@/ui/kit/choice";
import { ErrorNotice } from "@/ui/kit/error-notice";
import { TextArea } from "@/ui/kit/field";
import { Actions, Form, type ReadField } from "@/ui/kit/form";

type Settings = Inputs["session"]["create"];

type SettingsFormProps = {
  initial?: Settings;
  saving: { isPending: boolean; isSuccess: boolean; error: unknown };
  onSave: (settings: Settings) => void;
  saveLabel: string;
  cancelHref: string;
};

export function SettingsForm({
  initial,
  saving,
  onSave,
  saveLabel,
  cancelHref,
}: SettingsFormProps): ReactNode {
  const t = useTranslations("workSessions");
  const common = useTranslations("common");
  const [plantProfile, setPlantProfile] = useState(initial?.plantProfile ?? "tipo_a");
  const [controlMode, setControlMode] = useState(initial?.controlMode ?? "controlled");

  function save(field: ReadField): void {
    const texts = { purpose: field("purpose"), limits: field("limits"), ethics: field("ethics") };
    onSave({ ...texts, plantProfile, controlMode });
  }

  return (
    <Card className="max-w-3xl">
      <Form onSubmit={save}>
        {(["purpose", "limits", "ethics"] as const).map((name) => (
          <TextArea
            key={name}
            name={name}
            label={t(name)}
            hint={t(`${name}Hint`)}
            defaultValue={initial?.[name]}
            required={name === "purpose"}
            maxLength={name === "purpose" ? MAX_PURPOSE_LENGTH : MAX_TEXT_LENGTH}
          />
        ))}
        <RadioCards
          label={t("plantProfile")}
          options={PLANT_PROFILES.map((value) => ({ value, label: t(`plantProfiles.${value}`) }))}
          value={plantProfile}
          onChange={setPlantProfile}
        />
        <RadioCards
          label={t("controlMode")}
          options={CONTROL_MODES.map((value) => ({
            value,
            label: t(`controlModes.${value}`),
            hint: t(`controlModeHints.${value}`),
          }))}
          value={controlMode}
          onChange={setControlMode}
        />
        <ErrorNotice error={saving.error} />
        <Actions>
          <ButtonLink href={cancelHref}>{common("cancel")}</ButtonLink>
          {/* Busy until the next page is there, so a second click cannot save twice. */}
          <Button type="submit" busy={saving.isPending || saving.isSuccess}>
            {saveLabel}
          </Button>
        </Actions>
      </Form>
    </Card>
  );
}
