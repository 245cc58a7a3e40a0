"use client";

import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import { Dialog } from "@/ui/kit/dialog";
import { showToast } from "@/ui/kit/toast";
import { EndOthersOffer, findOthers, type Others } from "./end-others-offer";
import { IdentitiesSection } from "./identities-section";
import { PasskeysSection } from "./passkeys-section";
import { RecoveryCodes } from "./recovery-codes";
import { type ReportChange, TwoStepSection } from "./two-step-section";

/** The account page's sections on sign-in methods, and what follows a change to any of them. */
export function MethodSections(): ReactNode {
  const t = useTranslations("factors.recovery");
  const [codes, setCodes] = useState<string[]>();
  const [others, setOthers] = useState<Others>();

  const onChanged: ReportChange = (message, recoveryCodes) => {
    showToast(message);
    setCodes(recoveryCodes);
    // If this fails, the page still lists the sessions, each with its own button.
    findOthers().then(setOthers, () => undefined);
  };

  return (
    <>
      <TwoStepSection onChanged={onChanged} />
      <PasskeysSection onChanged={onChanged} />
      <IdentitiesSection onChanged={onChanged} />
      {codes && (
        <Dialog title={t("saveTitle")} description={t("saveDescription")}>
          <RecoveryCodes codes={codes} onSaved={() => setCodes(undefined)} />
        </Dialog>
      )}
      {others && !codes && <EndOthersOffer others={others} onClose={() => setOthers(undefined)} />}
    </>
  );
}
