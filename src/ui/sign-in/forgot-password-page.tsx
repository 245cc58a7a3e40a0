"use client";

import { useMutation, useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { trpc } from "@/ui/api/client";
import { Button } from "@/ui/kit/button";
import { ErrorNotice } from "@/ui/kit/error-notice";
import { EmailField } from "@/ui/kit/field";
import { Form } from "@/ui/kit/form";
import { Notice } from "@/ui/kit/notice";
import { QueryState } from "@/ui/kit/states";
import { SignInCard } from "@/ui/shell/sign-in-card";
import { BackToSignIn } from "./fields";
import { OriginNotice } from "./origin-notice";

export function ForgotPasswordPage(): ReactNode {
  const t = useTranslations("signIn.forgot");
  const config = useQuery(trpc.auth.config.queryOptions());
  return (
    <SignInCard title={t("title")} footer={<BackToSignIn />}>
      <OriginNotice />
      <QueryState query={config}>
        {({ canSendMail }) => (canSendMail ? <RequestForm /> : <Notice>{t("askAdmin")}</Notice>)}
      </QueryState>
    </SignInCard>
  );
}

function RequestForm(): ReactNode {
  const t = useTranslations();
  const request = useMutation(trpc.auth.forgotPassword.mutationOptions());
  if (request.isSuccess) {
    const typed = request.variables.email;
    return (
      <>
        {typed.includes("@") ? (
          <Notice tone="success" title={t("signIn.forgot.sentTitle")}>
            {t("signIn.forgot.sent", { email: typed })}
          </Notice>
        ) : (
          <Notice>{t("signIn.forgot.sentForUsername", { username: typed })}</Notice>
        )}
        <Button onClick={request.reset}>{t("signIn.forgot.again")}</Button>
      </>
    );
  }
  return (
    <Form onSubmit={(field) => request.mutate({ email: field("email").trim() })}>
      <EmailField
        label={t("common.signInName")}
        hint={t("signIn.forgot.hint")}
        name="email"
        autoComplete="username"
        autoFocus
        required
      />
      <ErrorNotice error={request.error} />
      <Button type="submit" busy={request.isPending}>
        {t("signIn.forgot.submit")}
      </Button>
    </Form>
  );
}
