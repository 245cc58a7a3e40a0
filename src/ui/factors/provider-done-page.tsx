"use client";

import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import { ErrorNotice } from "@/ui/kit/error-notice";
import { SignInCard } from "@/ui/shell/sign-in-card";
import { OUTCOME_CHANNEL, useProviderOutcome } from "./provider-outcome";

/** The re-authentication pop-up's last page. It broadcasts the outcome, as `opener` may be gone. */
export function ProviderDonePage(): ReactNode {
  const t = useTranslations("factors.done");
  const [error, setError] = useState<unknown>();
  useProviderOutcome((outcome) => {
    setError(outcome.error);
    new BroadcastChannel(OUTCOME_CHANNEL).postMessage(outcome);
    window.close();
  });
  return (
    <SignInCard title={t("title")} description={t("description")}>
      <ErrorNotice error={error} />
    </SignInCard>
  );
}
