"use client";

import { useMutation } from "@tanstack/react-query";
import { KeyRound, Smartphone } from "lucide-react";
import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import { api, type Outputs, trpc } from "@/ui/api/client";
import { readFailure } from "@/ui/api/failure";
import { Button } from "@/ui/kit/button";
import { ErrorNotice } from "@/ui/kit/error-notice";
import { SignInCard } from "@/ui/shell/sign-in-card";
import type { Flow } from "@/ui/sign-in/use-step";
import { createPasskey, useCanUsePasskeys } from "./ceremony";
import { RecoveryCodes } from "./recovery-codes";
import { TotpForm } from "./totp-form";

type Added = Outputs["account"]["totp"]["confirm"] | Outputs["account"]["passkeys"]["confirm"];

const NO_REFRESH = { refresh: false };

/** Enrolment during a sign-in, for a user of whom the policy requires a second factor. */
export function SetupStep({ flow, footer }: { flow: Flow; footer: ReactNode }): ReactNode {
  const t = useTranslations();
  const canUsePasskeys = useCanUsePasskeys();
  const [added, setAdded] = useState<Added>();

  /** Reports a failure. Here `not_signed_in` means that the pending sign-in has expired. */
  function fail(error: unknown): void {
    const isOver = readFailure(error).reason === "not_signed_in";
    flow.fail(isOver ? { data: { reason: "pending_sign_in_expired" } } : error);
  }

  const app = useMutation(
    trpc.account.totp.begin.mutationOptions({ meta: NO_REFRESH, onError: fail }),
  );
  const passkey = useMutation({
    meta: NO_REFRESH,
    async mutationFn() {
      const credential = await createPasskey(await api.account.passkeys.begin.mutate());
      setAdded(await api.account.passkeys.confirm.mutate({ credential }));
    },
    onError: fail,
  });

  if (added) return <CodesStep flow={flow} added={added} />;
  if (app.data) {
    return (
      <SignInCard
        title={t("factors.app.setupTitle")}
        description={t("factors.app.setupDescription")}
        footer={footer}
      >
        <TotpForm seed={app.data} onAdded={setAdded} onError={fail} refresh={false} />
        <Button variant="ghost" onClick={app.reset}>
          {t("factors.chooseAgain")}
        </Button>
      </SignInCard>
    );
  }
  return (
    <SignInCard
      title={t("signIn.factorSetup.title")}
      description={t("signIn.factorSetup.description")}
      footer={footer}
    >
      <ErrorNotice error={app.error ?? passkey.error} />
      <Button variant="primary" icon={Smartphone} busy={app.isPending} onClick={() => app.mutate()}>
        {t("factors.app.choose")}
      </Button>
      {canUsePasskeys && (
        <Button icon={KeyRound} busy={passkey.isPending} onClick={() => passkey.mutate()}>
          {t("factors.passkeys.add")}
        </Button>
      )}
    </SignInCard>
  );
}

/** Shows the recovery codes before the next step, since they cannot be shown again. */
function CodesStep({ flow, added }: { flow: Flow; added: Added }): ReactNode {
  const t = useTranslations("factors.recovery");
  const leave = useMutation({
    meta: NO_REFRESH,
    async mutationFn() {
      if ("status" in added) await flow.advance(added);
      else flow.restart(added.refused && { data: added.refused });
    },
  });
  return (
    <SignInCard title={t("saveTitle")} description={t("saveDescription")}>
      <ErrorNotice error={leave.error} />
      <RecoveryCodes
        codes={added.recoveryCodes ?? []}
        busy={leave.isPending}
        onSaved={() => leave.mutate()}
      />
    </SignInCard>
  );
}
