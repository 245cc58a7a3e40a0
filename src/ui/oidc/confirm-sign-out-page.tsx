"use client";

import { useMutation } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { OIDC_PATHS } from "@/contract/oidc-protocol";
import { api } from "@/ui/api/client";
import { Button, ButtonLink } from "@/ui/kit/button";
import { ErrorNotice } from "@/ui/kit/error-notice";
import { SignInCard } from "@/ui/shell/sign-in-card";
import { useDestination } from "@/ui/sign-in/use-destination";
import { SignedInAs } from "./signed-in-as";
import { useSignedInUser } from "./use-signed-in-user";

/** Goes back to the app's request, which the server checks and finishes. */
function leave(): void {
  const next = new URLSearchParams(location.search).get("next");
  location.replace(next?.startsWith(`${OIDC_PATHS.logout}?`) ? next : "/login");
}

/** Asks before a sign-out that any site could have started. */
export function ConfirmSignOutPage(): ReactNode {
  const t = useTranslations();
  const app = useDestination()?.name;
  const { user, error } = useSignedInUser(leave);
  const logout = useMutation({
    meta: { refresh: false },
    mutationFn: () => api.auth.logout.mutate(),
    onSuccess: leave,
  });
  return (
    <SignInCard
      title={t("oidc.signOut.title")}
      description={app ? t("oidc.signOut.askedBy", { app }) : t("oidc.signOut.description")}
    >
      {user && <SignedInAs user={user} />}
      <ErrorNotice error={error ?? logout.error} />
      <Button
        variant="primary"
        busy={logout.isPending || logout.isSuccess}
        onClick={() => logout.mutate()}
      >
        {t("common.signOut")}
      </Button>
      <ButtonLink href="/">{t("oidc.signOut.stay")}</ButtonLink>
    </SignInCard>
  );
}
