"use client";

import { useMutation, useQuery } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import { MAX_EMAIL_LENGTH } from "@/contract/limits";
import { trpc } from "@/ui/api/client";
import { useCurrentUser } from "@/ui/browser-sessions/context";
import { Button } from "@/ui/kit/button";
import { Section } from "@/ui/kit/card";
import { Dialog } from "@/ui/kit/dialog";
import { ErrorNotice } from "@/ui/kit/error-notice";
import { EmailField } from "@/ui/kit/field";
import { Actions, Form } from "@/ui/kit/form";
import { Notice } from "@/ui/kit/notice";
import { QueryState } from "@/ui/kit/states";

export function EmailSection(): ReactNode {
  const t = useTranslations();
  const user = useCurrentUser();
  const config = useQuery(trpc.auth.config.queryOptions());
  const pendingEmail = useQuery(trpc.account.get.queryOptions()).data?.pendingEmail;
  const [open, setOpen] = useState(false);
  const action = t(user.email ? "account.email.change" : "account.email.add");
  const close = (): void => setOpen(false);
  return (
    <>
      <Section
        title={t("common.email")}
        description={user.email ?? t("account.email.none")}
        actions={<Button onClick={() => setOpen(true)}>{action}</Button>}
      >
        {pendingEmail && <Notice>{t("account.email.pending", { email: pendingEmail })}</Notice>}
      </Section>
      <Dialog open={open} onClose={close} title={action}>
        <QueryState query={config}>
          {({ canSendMail }) =>
            canSendMail ? (
              <EmailForm onClose={close} />
            ) : (
              <Notice>{t("account.email.askAdmin")}</Notice>
            )
          }
        </QueryState>
      </Dialog>
    </>
  );
}

function EmailForm({ onClose }: { onClose: () => void }): ReactNode {
  const t = useTranslations();
  const change = useMutation(trpc.account.changeEmail.mutationOptions());
  if (change.isSuccess) {
    return (
      <>
        <Notice tone="success">{t("account.email.sent", { email: change.variables.email })}</Notice>
        <Actions>
          <Button variant="primary" onClick={onClose} autoFocus>
            {t("common.done")}
          </Button>
        </Actions>
      </>
    );
  }
  return (
    <Form onSubmit={(field) => change.mutate({ email: field("email").trim() })}>
      <EmailField
        label={t("account.email.label")}
        hint={t("account.email.hint")}
        name="email"
        autoComplete="email"
        maxLength={MAX_EMAIL_LENGTH}
        required
      />
      <ErrorNotice error={change.error} />
      <Actions>
        <Button onClick={onClose}>{t("common.cancel")}</Button>
        <Button type="submit" busy={change.isPending}>
          {t("account.email.submit")}
        </Button>
      </Actions>
    </Form>
  );
}
