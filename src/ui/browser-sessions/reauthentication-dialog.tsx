"use client";

import { useMutation } from "@tanstack/react-query";
import { ShieldCheck } from "lucide-react";
import { type ReactNode, useEffect, useState } from "react";
import { useTranslations } from "use-intl";
import { api, type Inputs } from "@/ui/api/client";
import { readFailure } from "@/ui/api/failure";
import { offerRecovery } from "@/ui/api/recovery-link";
import { OtherProofs } from "@/ui/factors/other-proofs";
import { Button } from "@/ui/kit/button";
import { Dialog } from "@/ui/kit/dialog";
import { ErrorNotice } from "@/ui/kit/error-notice";
import { PasswordField } from "@/ui/kit/field";
import { Actions, Form } from "@/ui/kit/form";
import { AccountHint, CodeField } from "@/ui/sign-in/fields";
import { useCurrentUser } from "./context";
import { announceCookieChange } from "./cookie-change";

type ReportResult = (confirmed: boolean) => void;

/** Opens when the server wants a fresh proof. The refused calls wait, and then go through. */
export function ReauthenticationDialog(): ReactNode {
  const t = useTranslations("shell.reauthentication");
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
        <ProofForm onSettle={settleAll} />
      </OtherProofs>
    </Dialog>
  );
}

function ProofForm({ onSettle }: { onSettle: ReportResult }): ReactNode {
  const t = useTranslations();
  const user = useCurrentUser();
  const [needsCode, setNeedsCode] = useState(false);
  const proof = useMutation({
    meta: { refresh: false },
    mutationFn: (input: Inputs["auth"]["reauthenticate"]) =>
      announceCookieChange(() => api.auth.reauthenticate.mutate(input)),
    onSuccess: () => onSettle(true),
    onError: (error) => {
      if (readFailure(error).reason === "second_factor_required") setNeedsCode(true);
    },
  });
  return (
    <Form
      onSubmit={(field) =>
        proof.mutate({ password: field("password"), code: field("code") || undefined })
      }
    >
      <PasswordField
        label={t("common.password")}
        name="password"
        autoComplete="current-password"
        required
      />
      <AccountHint user={user} />
      {needsCode && <CodeField />}
      {readFailure(proof.error).reason !== "second_factor_required" && (
        <ErrorNotice error={proof.error} />
      )}
      <Actions>
        <Button onClick={() => onSettle(false)}>{t("common.cancel")}</Button>
        <Button type="submit" busy={proof.isPending}>
          {t("shell.reauthentication.confirm")}
        </Button>
      </Actions>
    </Form>
  );
}
