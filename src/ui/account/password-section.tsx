"use client";

import { useMutation, useQuery } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import { api, type Inputs, trpc } from "@/ui/api/client";
import { useCurrentUser } from "@/ui/browser-sessions/context";
import { announceCookieChange } from "@/ui/browser-sessions/cookie-change";
import { Button, TextLink } from "@/ui/kit/button";
import { Section } from "@/ui/kit/card";
import { ErrorNotice } from "@/ui/kit/error-notice";
import { PasswordField } from "@/ui/kit/field";
import { Actions, Form } from "@/ui/kit/form";
import { showToast } from "@/ui/kit/toast";
import { AccountHint } from "@/ui/sign-in/fields";
import { NewPasswordFields } from "@/ui/sign-in/new-password-fields";

export function PasswordSection(): ReactNode {
  const t = useTranslations("account.password");
  const tFactors = useTranslations("factors");
  const [changes, setChanges] = useState(0);
  const account = useQuery(trpc.account.get.queryOptions());
  const config = useQuery(trpc.auth.config.queryOptions()).data;
  if (account.data?.password === "none") {
    const key =
      config?.canSendMail === false || !account.data.email ? "noPasswordNoMail" : "noPassword";
    const description = tFactors.rich(key, {
      link: (text) => <TextLink href="/forgot-password">{text}</TextLink>,
    });
    return <Section id="password" title={t("title")} description={description} />;
  }
  return (
    <Section id="password" title={t("title")} description={t("description")}>
      {/* A new key leaves no password behind in the fields or in memory. */}
      <PasswordForm key={changes} onChanged={() => setChanges(changes + 1)} />
    </Section>
  );
}

function PasswordForm({ onChanged }: { onChanged: () => void }): ReactNode {
  const t = useTranslations("account.password");
  const user = useCurrentUser();
  const config = useQuery(trpc.auth.config.queryOptions());
  const change = useMutation({
    mutationFn: (input: Inputs["account"]["changePassword"]) =>
      announceCookieChange(() => api.account.changePassword.mutate(input)),
    onSuccess: () => {
      showToast(t("changed"));
      onChanged();
    },
  });
  return (
    <Form
      onSubmit={(field) =>
        change.mutate({
          currentPassword: field("currentPassword"),
          newPassword: field("newPassword"),
        })
      }
    >
      <AccountHint user={user} />
      <div className="grid gap-4 sm:grid-cols-2">
        <PasswordField
          label={t("current")}
          name="currentPassword"
          autoComplete="current-password"
          required
        />
      </div>
      <div className="grid gap-4 sm:grid-cols-2">
        <NewPasswordFields minLength={config.data?.minPasswordLength} owner={user} />
      </div>
      <ErrorNotice error={change.error} />
      <Actions>
        <Button type="submit" busy={change.isPending}>
          {t("submit")}
        </Button>
      </Actions>
    </Form>
  );
}
