"use client";

import { useQuery } from "@tanstack/react-query";
import { useSearchParams } from "next/navigation";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { signInNameOf } from "@/contract/sign-in-names";
import { type Outputs, trpc } from "@/ui/api/client";
import { readFailure } from "@/ui/api/failure";
import { ButtonLink } from "@/ui/kit/button";
import { markEmails } from "@/ui/kit/mark-emails";
import { QueryState } from "@/ui/kit/states";
import { SignInCard } from "@/ui/shell/sign-in-card";
import { BackToSignIn } from "./fields";
import { OriginNotice } from "./origin-notice";

export type ValidLink = Outputs["auth"]["inspectLink"] & { token: string };

type LinkGuardProps = {
  purpose: ValidLink["purpose"];
  children: (link: ValidLink) => ReactNode;
};

/** Checks the URL's link token without using it up, and explains one that is invalid. */
export function LinkGuard({ purpose, children }: LinkGuardProps): ReactNode {
  const t = useTranslations("signIn");
  const token = useSearchParams().get("token") ?? "";
  const link = useQuery(
    trpc.auth.inspectLink.queryOptions(
      { token },
      { enabled: !!token, refetchOnWindowFocus: false },
    ),
  );
  const { reason } = readFailure(link.error);
  const refused = reason === "link_invalid" || reason === "invalid_input";

  if (!token || refused || (link.data && link.data.purpose !== purpose)) {
    return (
      <SignInCard
        title={t(token ? "link.deadTitle" : "link.missingTitle")}
        description={t(`link.${purpose}.dead`)}
        footer={<BackToSignIn />}
      >
        {purpose === "password_reset" && (
          <ButtonLink href="/forgot-password" variant="primary">
            {t("link.askAgain")}
          </ButtonLink>
        )}
      </SignInCard>
    );
  }
  return (
    <SignInCard title={t(`link.${purpose}.title`)}>
      <OriginNotice />
      <QueryState query={link}>
        {(found) => (
          <>
            <p className="-mt-4 mb-2 text-center text-balance text-muted">
              {markEmails(
                t(`link.${purpose}.description`, {
                  name: found.name ?? "",
                  email: signInNameOf(found),
                }),
              )}
            </p>
            {children({ ...found, token })}
          </>
        )}
      </QueryState>
    </SignInCard>
  );
}
