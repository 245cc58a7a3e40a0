"use client";

import { useMutation } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { trpc } from "@/ui/api/client";
import { Button, ButtonLink } from "@/ui/kit/button";
import { ErrorNotice } from "@/ui/kit/error-notice";
import { SignInCard } from "@/ui/shell/sign-in-card";
import { LinkGuard } from "./link-guard";

export function ConfirmEmailPage(): ReactNode {
  const t = useTranslations("signIn.link.email_change");
  const confirm = useMutation(trpc.auth.confirmEmail.mutationOptions({ meta: { refresh: false } }));
  if (confirm.data) {
    return (
      <SignInCard title={t("doneTitle")} description={t("done", { email: confirm.data.email })}>
        <ButtonLink href="/account" variant="primary">
          {t("toAccount")}
        </ButtonLink>
      </SignInCard>
    );
  }
  return (
    <LinkGuard purpose="email_change">
      {({ token }) => (
        <>
          <ErrorNotice error={confirm.error} />
          <Button
            variant="primary"
            busy={confirm.isPending}
            onClick={() => confirm.mutate({ token })}
          >
            {t("submit")}
          </Button>
        </>
      )}
    </LinkGuard>
  );
}
