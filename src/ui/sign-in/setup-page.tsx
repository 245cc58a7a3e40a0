"use client";

import { useQuery } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { useLocale, useTranslations } from "use-intl";
import { MAX_EMAIL_LENGTH, MAX_NAME_LENGTH } from "@/contract/limits";
import { api, trpc } from "@/ui/api/client";
import { Button } from "@/ui/kit/button";
import { ErrorNotice } from "@/ui/kit/error-notice";
import { EmailField, TextField } from "@/ui/kit/field";
import { Form } from "@/ui/kit/form";
import { SignInFlow } from "./flow";
import { LinkGuard } from "./link-guard";
import { NewPasswordFields } from "./new-password-fields";
import { type Flow, useStep } from "./use-step";

export function SetupPage(): ReactNode {
  return (
    <SignInFlow>
      {(flow) => (
        <LinkGuard purpose="setup">
          {({ token }) => <SetupForm token={token} flow={flow} />}
        </LinkGuard>
      )}
    </SignInFlow>
  );
}

function SetupForm({ token, flow }: { token: string; flow: Flow }): ReactNode {
  const t = useTranslations();
  const locale = useLocale();
  const config = useQuery(trpc.auth.config.queryOptions());
  const [owner, setOwner] = useState({ name: "", email: "", username: null });
  const setup = useStep(
    flow,
    (password: string) => api.auth.setup.mutate({ ...owner, token, password, locale }),
    () => owner,
  );
  return (
    <Form onSubmit={(field) => setup.mutate(field("password"))}>
      <TextField
        label={t("common.name")}
        name="name"
        autoComplete="name"
        maxLength={MAX_NAME_LENGTH}
        onChange={({ target }) => setOwner((rest) => ({ ...rest, name: target.value }))}
        autoFocus
        required
      />
      <EmailField
        label={t("common.email")}
        name="email"
        autoComplete="username"
        maxLength={MAX_EMAIL_LENGTH}
        onChange={({ target }) => setOwner((rest) => ({ ...rest, email: target.value }))}
        required
      />
      <NewPasswordFields name="password" minLength={config.data?.minPasswordLength} owner={owner} />
      <ErrorNotice error={setup.error} />
      <Button type="submit" busy={setup.isPending}>
        {t("signIn.link.setup.submit")}
      </Button>
    </Form>
  );
}
