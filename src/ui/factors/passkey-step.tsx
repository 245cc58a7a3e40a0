"use client";

import { KeyRound } from "lucide-react";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { api } from "@/ui/api/client";
import { Button } from "@/ui/kit/button";
import { ErrorNotice } from "@/ui/kit/error-notice";
import { type Flow, useStep } from "@/ui/sign-in/use-step";
import { askForPasskey } from "./ceremony";

/** A passkey as the second factor of a pending sign-in. */
export function PasskeyStep({ flow, primary }: { flow: Flow; primary: boolean }): ReactNode {
  const t = useTranslations("factors");
  const { beginSecondFactor, secondFactor } = api.auth.passkey;
  const proof = useStep(flow, async () =>
    secondFactor.mutate(await askForPasskey(await beginSecondFactor.mutate())),
  );
  return (
    <>
      <ErrorNotice error={proof.error} />
      <Button
        variant={primary ? "primary" : "secondary"}
        icon={KeyRound}
        busy={proof.isPending}
        onClick={() => proof.mutate()}
      >
        {t("usePasskey")}
      </Button>
    </>
  );
}
