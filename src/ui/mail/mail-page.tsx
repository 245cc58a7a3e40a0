"use client";

import { useMutation, useQuery } from "@tanstack/react-query";
import { Send } from "lucide-react";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { trpc } from "@/ui/api/client";
import { useCurrentUser } from "@/ui/browser-sessions/context";
import { Button } from "@/ui/kit/button";
import { Section } from "@/ui/kit/card";
import { ErrorNotice } from "@/ui/kit/error-notice";
import { EmailField } from "@/ui/kit/field";
import { Form } from "@/ui/kit/form";
import { Notice } from "@/ui/kit/notice";
import { Page } from "@/ui/kit/page";
import { QueryState } from "@/ui/kit/states";
import { FailedMail, REFRESH_MS } from "./failed-mail";
import { PauseNotice } from "./pause-notice";

export function MailPage(): ReactNode {
  const t = useTranslations("mail");
  const config = useQuery(trpc.auth.config.queryOptions());
  const status = useQuery(
    trpc.admin.mail.status.queryOptions(undefined, { refetchInterval: REFRESH_MS }),
  );
  const pause = status.data?.pause;
  return (
    <Page title={t("title")} description={t("description")}>
      <QueryState query={config}>
        {({ canSendMail }) => (
          <>
            {canSendMail && pause && <PauseNotice pause={pause} />}
            {canSendMail ? (
              <TestMessage />
            ) : (
              <Notice tone="warning" title={t("off.title")}>
                {t.rich("off.description", { code: (name) => <code translate="no">{name}</code> })}
              </Notice>
            )}
            <FailedMail canRetry={canSendMail && !pause} />
          </>
        )}
      </QueryState>
    </Page>
  );
}

function TestMessage(): ReactNode {
  const t = useTranslations("mail.test");
  const email = useCurrentUser().email ?? "";
  const send = useMutation(trpc.admin.mail.sendTest.mutationOptions());
  return (
    <Section title={t("title")} description={t("description")}>
      <Form onSubmit={(field) => send.mutate({ to: field("to") })}>
        <div className="flex flex-col gap-3 sm:flex-row sm:items-start">
          <EmailField
            label={t("to")}
            name="to"
            defaultValue={email}
            required
            className="max-w-md sm:flex-1"
          />
          <Button type="submit" icon={Send} busy={send.isPending} className="self-start sm:mt-6.5">
            {t("send")}
          </Button>
        </div>
        <ErrorNotice error={send.error} />
        {send.isSuccess && (
          <Notice tone="success">{t("accepted", { email: send.variables?.to ?? email })}</Notice>
        )}
      </Form>
    </Section>
  );
}
