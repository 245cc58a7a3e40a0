"use client";

import { ShieldCheck } from "lucide-react";
import { type ReactNode, useEffect, useState } from "react";
import { useTranslations } from "use-intl";
import { offerRecovery } from "@/ui/api/recovery-link";
import { OtherProofs } from "@/ui/factors/other-proofs";
import { Dialog } from "@/ui/kit/dialog";
import { useCurrentUser } from "./context";
import { ProofForm } from "./proof-form";

type ReportResult = (confirmed: boolean) => void;

/** Opens when the server wants a fresh proof. The refused calls wait, and then go through. */
export function ReauthenticationDialog(): ReactNode {
  const t = useTranslations("shell.reauthentication");
  const user = useCurrentUser();
  const [waiting, setWaiting] = useState<ReportResult[]>([]);

  useEffect(() => {
    const ask = (): Promise<boolean> =>
      new Promise((settle) => setWaiting((others) => [...others, settle]));
    return offerRecovery("reauthentication_required", ask);
  }, []);

  function settleAll(confirmed: boolean): void {
    for (const settle of waiting) settle(confirmed);
    setWaiting([]);
  }

  return (
    <Dialog
      open={waiting.length > 0}
      onClose={() => settleAll(false)}
      icon={ShieldCheck}
      title={t("title")}
      description={t("description")}
    >
      <OtherProofs onProved={() => settleAll(true)}>
        <ProofForm user={user} onProved={() => settleAll(true)} onCancel={() => settleAll(false)} />
      </OtherProofs>
    </Dialog>
  );
}
