"use client";

import { useMutation } from "@tanstack/react-query";
import { useSearchParams } from "next/navigation";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { api } from "@/ui/api/client";
import { ProofForm } from "@/ui/browser-sessions/proof-form";
import { OtherProofs } from "@/ui/factors/other-proofs";
import { Button } from "@/ui/kit/button";
import { ErrorNotice } from "@/ui/kit/error-notice";
import { SignInCard } from "@/ui/shell/sign-in-card";
import { finishSignIn } from "@/ui/sign-in/finish";
import { useDestination } from "@/ui/sign-in/use-destination";
import { SignedInAs } from "./signed-in-as";
import { useSignedInUser } from "./use-signed-in-user";

/** For an app that wants a new proof or a choice of account. The session, and so other apps, go on. */
export function ConfirmSignInPage(): ReactNode {
  const t = useTranslations("oidc.confirm");
  const query = useSearchParams();
  const ask = query.get("ask") === "account" ? "account" : "proof";
  const app = useDestination()?.name;
  const goToSignIn = (): void =>
    location.replace(`/login?${new URLSearchParams({ next: query.get("next") ?? "/" })}`);
  const { user, error } = useSignedInUser(goToSignIn);
  const goOn = useMutation({ meta: { refresh: false }, mutationFn: () => finishSignIn() });
  const switchAccount = useMutation({
    meta: { refresh: false },
    mutationFn: () => api.auth.logout.mutate(),
    onSuccess: goToSignIn,
  });
  return (
    <SignInCard title={t(`${ask}.title`)} description={app && t(`${ask}.description`, { app })}>
      {user && <SignedInAs user={user} />}
      {user && ask === "proof" && (
        <OtherProofs onProved={() => goOn.mutate()}>
          <ProofForm user={user} onProved={() => goOn.mutate()} />
        </OtherProofs>
      )}
      <ErrorNotice error={error ?? goOn.error ?? switchAccount.error} />
      {user && ask === "account" && (
        <Button variant="primary" busy={goOn.isPending} onClick={() => goOn.mutate()}>
          {t("keep")}
        </Button>
      )}
      {user && (
        <Button busy={switchAccount.isPending} onClick={() => switchAccount.mutate()}>
          {t("switch")}
        </Button>
      )}
    </SignInCard>
  );
}
