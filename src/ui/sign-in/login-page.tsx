"use client";

import { useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { trpc } from "@/ui/api/client";
import { EndedNotice } from "@/ui/browser-sessions/ended-notice";
import { OtherSignInMethods } from "@/ui/factors/other-sign-in-methods";
import { TextLink } from "@/ui/kit/button";
import { Notice } from "@/ui/kit/notice";
import { SignInCard } from "@/ui/shell/sign-in-card";
import { SignInFlow } from "./flow";
import { OriginNotice } from "./origin-notice";
import { PasswordForm } from "./password-form";
import { useDestination } from "./use-destination";
import { useEndedSession } from "./use-ended-session";
import type { Flow } from "./use-step";

export function LoginPage(): ReactNode {
  return <SignInFlow>{(flow) => <FirstProof flow={flow} />}</SignInFlow>;
}

function FirstProof({ flow }: { flow: Flow }): ReactNode {
  const t = useTranslations();
  const config = useQuery(trpc.auth.config.queryOptions()).data;
  const ended = useEndedSession();
  const app = useDestination();
  return (
    <SignInCard
      title={t("signIn.login.title")}
      description={app ? t("signIn.login.toApp", { app: app.name }) : t("signIn.login.description")}
      footer={<TextLink href="/forgot-password">{t("signIn.forgot.title")}</TextLink>}
    >
      <OriginNotice />
      {config?.setupNeeded && <Notice>{t("signIn.login.setupNeeded")}</Notice>}
      {ended && <EndedNotice ended={ended} />}
      <PasswordForm
        flow={flow}
        knownName={ended?.email ?? ended?.username ?? app?.loginHint ?? undefined}
        passwordLabel={t("common.password")}
        submitLabel={t("common.signIn")}
      />
      <OtherSignInMethods flow={flow} provider={config?.identityProvider} />
    </SignInCard>
  );
}
