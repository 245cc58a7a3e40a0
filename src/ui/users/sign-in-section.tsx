"use client";

import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { Facts, Section } from "@/ui/kit/card";
import { LocalTime } from "@/ui/kit/time";
import type { UserDetails } from "./status-badges";

function PasswordFact({ user }: { user: UserDetails }): ReactNode {
  const t = useTranslations("users");
  const { password, passwordChangedAt, temporaryPasswordExpiresAt: expiry } = user;
  if (expiry) {
    const expired = Date.parse(expiry) <= Date.now();
    return t.rich(expired ? "signIn.passwordExpired" : "signIn.passwordTemporary", {
      time: () => <LocalTime value={expiry} />,
    });
  }
  if (password !== "own") return t(`states.${password}`);
  return t.rich("signIn.passwordOwn", { time: () => <LocalTime value={passwordChangedAt} /> });
}

export function SignInSection({ user }: { user: UserDetails }): ReactNode {
  const t = useTranslations();
  const { factors, lastSignInAt, endsAt } = user;
  return (
    <Section title={t("users.signIn.title")}>
      <Facts
        items={[
          { label: t("users.signIn.created"), value: <LocalTime value={user.createdAt} /> },
          {
            label: t("users.lastSignIn"),
            value: lastSignInAt ? <LocalTime value={lastSignInAt} /> : t("users.never"),
          },
          {
            label: t("common.endsAt"),
            value: endsAt ? <LocalTime value={endsAt} /> : t("users.endDate.none"),
          },
          { label: t("common.password"), value: <PasswordFact user={user} /> },
          {
            label: t("users.signIn.totp"),
            value: t(factors.totp ? "users.signIn.yes" : "users.signIn.no"),
          },
          { label: t("users.signIn.passkeys"), value: factors.passkey },
          { label: t("users.signIn.recoveryCodes"), value: factors.recovery_code },
          { label: t("users.signIn.identities"), value: factors.identity },
        ]}
      />
    </Section>
  );
}
