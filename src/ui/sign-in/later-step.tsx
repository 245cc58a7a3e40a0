"use client";

import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import { signInNameOf } from "@/contract/sign-in-names";
import { api } from "@/ui/api/client";
import { useCanUsePasskeys } from "@/ui/factors/ceremony";
import { PasskeyStep } from "@/ui/factors/passkey-step";
import { SetupStep } from "@/ui/factors/setup-step";
import { Button } from "@/ui/kit/button";
import { ErrorNotice } from "@/ui/kit/error-notice";
import { Form } from "@/ui/kit/form";
import { SignInCard } from "@/ui/shell/sign-in-card";
import { AccountHint, CodeField } from "./fields";
import { NewPasswordFields } from "./new-password-fields";
import { type Flow, type OpenStep, type StepNamed, useStep } from "./use-step";

type StepProps<Step> = { step: Step; flow: Flow };

export default function LaterStep({ step, flow }: StepProps<OpenStep>): ReactNode {
  switch (step.status) {
    case "second_factor_required":
      return <SecondFactorStep step={step} flow={flow} />;
    case "second_factor_setup_required":
      return <SetupStep flow={flow} footer={<StartAgain flow={flow} />} />;
    case "password_change_required":
      return <NewPasswordStep step={step} flow={flow} />;
  }
}

function StartAgain({ flow }: { flow: Flow }): ReactNode {
  const t = useTranslations("signIn");
  return (
    <button type="button" className="link" onClick={flow.cancel}>
      {t("startAgain")}
    </button>
  );
}

function SecondFactorStep({
  step: { factors },
  flow,
}: StepProps<StepNamed<"second_factor_required">>): ReactNode {
  const t = useTranslations();
  const hasApp = factors.includes("totp");
  const hasPasskey = useCanUsePasskeys() && factors.includes("passkey");
  const [recovery, setRecovery] = useState(!hasApp && !hasPasskey);
  const asksCode = hasApp || recovery;
  const proof = useStep(flow, (code: string) => api.auth.secondFactor.mutate({ code }));
  const usual = hasApp ? "signIn.code.description" : "factors.passkeyStep";
  return (
    <SignInCard
      title={t("signIn.code.title")}
      description={t(recovery ? "signIn.code.recoveryDescription" : usual)}
      footer={<StartAgain flow={flow} />}
    >
      {asksCode && (
        <Form onSubmit={(field) => proof.mutate(field("code"))}>
          <CodeField key={String(recovery)} recovery={recovery} />
          <ErrorNotice error={proof.error} />
          <Button type="submit" busy={proof.isPending}>
            {t("signIn.code.verify")}
          </Button>
        </Form>
      )}
      {hasPasskey && <PasskeyStep flow={flow} primary={!asksCode} />}
      {(hasApp || !recovery) && factors.includes("recovery_code") && (
        <Button variant="ghost" onClick={() => setRecovery(!recovery)}>
          {t(recovery ? "signIn.code.useApp" : "signIn.code.useRecovery")}
        </Button>
      )}
    </SignInCard>
  );
}

function NewPasswordStep({
  step,
  flow,
}: StepProps<StepNamed<"password_change_required">>): ReactNode {
  const t = useTranslations("signIn.newPassword");
  const choice = useStep(flow, (newPassword: string) =>
    api.auth.setPassword.mutate({ newPassword }),
  );
  return (
    <SignInCard
      title={t("title")}
      description={flow.owner && signInNameOf(flow.owner)}
      footer={<StartAgain flow={flow} />}
    >
      <Form onSubmit={(field) => choice.mutate(field("newPassword"))}>
        {flow.owner && <AccountHint user={flow.owner} />}
        <NewPasswordFields minLength={step.minPasswordLength} owner={flow.owner} autoFocus />
        <ErrorNotice error={choice.error} />
        <Button type="submit" busy={choice.isPending}>
          {t("submit")}
        </Button>
      </Form>
    </SignInCard>
  );
}
