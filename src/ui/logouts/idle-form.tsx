"use client";

import { useMutation } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { MAX_APP_IDLE_SECONDS } from "@/contract/limits";
import type { OidcSettings } from "@/contract/oidc";
import { trpc } from "@/ui/api/client";
import { Button } from "@/ui/kit/button";
import { ErrorNotice } from "@/ui/kit/error-notice";
import { Select } from "@/ui/kit/field";
import { Actions, Form } from "@/ui/kit/form";
import { showToast } from "@/ui/kit/toast";
import { UNIT_SECONDS } from "@/ui/policy/fields";
import { useFormatPolicyValue } from "@/ui/policy/format-value";

const OFFERED_SECONDS = [0, 1, 2, 4, 8].map((hours) => hours * UNIT_SECONDS.hour);

export function IdleForm({ appId, oidc }: { appId: string; oidc: OidcSettings }): ReactNode {
  const t = useTranslations();
  const formatValue = useFormatPolicyValue();
  const update = useMutation(
    trpc.admin.apps.update.mutationOptions({ onSuccess: () => showToast(t("apps.form.saved")) }),
  );
  // The API takes any value, so the stored one is always offered.
  const options = [...new Set([...OFFERED_SECONDS, MAX_APP_IDLE_SECONDS, oidc.minIdleSeconds])];

  function describe(seconds: number): string {
    if (seconds === 0) return t("logouts.idle.policy");
    if (seconds === MAX_APP_IDLE_SECONDS) return t("logouts.idle.never");
    return t("logouts.idle.atLeast", { time: formatValue("idleTimeoutSeconds", seconds) });
  }

  return (
    <Form
      onSubmit={(field) =>
        update.mutate({ appId, oidc: { ...oidc, minIdleSeconds: Number(field("minIdleSeconds")) } })
      }
    >
      <Select
        name="minIdleSeconds"
        label={t("logouts.idle.label")}
        hint={t("logouts.idle.hint")}
        defaultValue={oidc.minIdleSeconds}
      >
        {options
          .sort((left, right) => left - right)
          .map((seconds) => (
            <option key={seconds} value={seconds}>
              {describe(seconds)}
            </option>
          ))}
      </Select>
      <ErrorNotice error={update.error} />
      <Actions>
        <Button type="submit" busy={update.isPending}>
          {t("common.save")}
        </Button>
      </Actions>
    </Form>
  );
}
