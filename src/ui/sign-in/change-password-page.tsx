"use client";

import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { EndedNotice } from "@/ui/browser-sessions/ended-notice";
import { SignInCard } from "@/ui/shell/sign-in-card";
import { BackToSignIn } from "./fields";
import { SignInFlow } from "./flow";
import { OriginNotice } from "./origin-notice";
import { PasswordForm } from "./password-form";
import { useEndedSession } from "./use-ended-session";
import type { Flow } from "./use-step";

/** Where users whose password is not temporary change it. */
const ACCOUNT_PAGE = "/account#password";

export function ChangePasswordPage(): ReactNode {
  return (
    <SignInFlow whenNothingDue={ACCOUNT_PAGE}>
      {(flow) => <TemporaryPassword flow={flow} />}
    </SignInFlow>
  );
}

function TemporaryPassword({ flow }: { flow: Flow }): ReactNode {
  const t = useTranslations();
  const ended = useEndedSession(ACCOUNT_PAGE);
  return (
    <SignInCard
      title={t("signIn.change.title")}
      description={!ended && t("signIn.change.description")}
      footer={<BackToSignIn />}
    >
      <OriginNotice />
      {ended && <EndedNotice ended={ended} />}
      <PasswordForm
        flow={flow}
        knownName={ended?.email ?? ended?.username}
        passwordLabel={t("signIn.change.temporaryPassword")}
        submitLabel={t("common.continue")}
      />
    </SignInCard>
  );
}
