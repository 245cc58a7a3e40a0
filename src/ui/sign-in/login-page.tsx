"use client";

import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { TextLink } from "@/ui/kit/button";
import { EndedNotice } from "@/ui/session/ended-notice";
import { Doorway } from "@/ui/shell/doorway";
import { SignInFlow } from "./flow";
import { OriginNotice } from "./origin-notice";
import { PasswordForm } from "./password-form";
import { useEndedSession } from "./use-ended-session";
import type { Flow } from "./use-step";

export function LoginPage(): ReactNode {
  return <SignInFlow>{(flow) => <FirstProof flow={flow} />}</SignInFlow>;
}

function FirstProof({ flow }: { flow: Flow }): ReactNode {
  const t = useTranslations();
  const ended = useEndedSession();
  return (
    <Doorway
      title={t("signIn.login.title")}
      description={t("signIn.login.description")}
      footer={<TextLink href="/forgot-password">{t("signIn.forgot.title")}</TextLink>}
    >
      <OriginNotice />
      {ended && <EndedNotice ended={ended} />}
      <PasswordForm
        flow={flow}
        knownEmail={ended?.email}
        passwordLabel={t("common.password")}
        submitLabel={t("common.signIn")}
      />
    </Doorway>
  );
}
