"use client";

import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { api } from "@/ui/api/client";
import { Button } from "@/ui/kit/button";
import { ErrorNotice } from "@/ui/kit/error-notice";
import { SignInFlow } from "./flow";
import { LinkGuard, type ValidLink } from "./link-guard";
import { type Flow, useStep } from "./use-step";

/** The page of a reset link or an invitation, which is the first proof of an ordinary sign-in. */
export function LinkPage({ purpose }: { purpose: "password_reset" | "invitation" }): ReactNode {
  return (
    <SignInFlow>
      {(flow) => (
        <LinkGuard purpose={purpose}>{(link) => <Accept link={link} flow={flow} />}</LinkGuard>
      )}
    </SignInFlow>
  );
}

function Accept({ link, flow }: { link: ValidLink; flow: Flow }): ReactNode {
  const t = useTranslations("common");
  const { token, email, username, name } = link;
  const proof = useStep(
    flow,
    () => api.auth.useLink.mutate({ token }),
    () => ({ email, username, name: name ?? "" }),
  );
  return (
    <>
      <ErrorNotice error={proof.isIdle ? flow.error : proof.error} />
      <Button variant="primary" busy={proof.isPending} onClick={() => proof.mutate()}>
        {t("continue")}
      </Button>
    </>
  );
}
