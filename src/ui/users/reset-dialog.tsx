"use client";

import { useMutation } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { trpc } from "@/ui/api/client";
import { useCurrentUser, useHoldLeaving } from "@/ui/browser-sessions/context";
import { Button } from "@/ui/kit/button";
import { Checkbox } from "@/ui/kit/choice";
import { Dialog } from "@/ui/kit/dialog";
import { ErrorNotice } from "@/ui/kit/error-notice";
import { Actions, Form } from "@/ui/kit/form";
import { Notice } from "@/ui/kit/notice";
import { CredentialDialog } from "./credential-dialog";
import type { UserDetails } from "./status-badges";

type ResetDialogProps = { user: UserDetails; canMail: boolean; onClose: () => void };

export function ResetDialog({ user, canMail, onClose }: ResetDialogProps): ReactNode {
  const t = useTranslations();
  const { id: userId, name, email } = user;
  const own = useCurrentUser().id === userId;
  const reset = useMutation(
    trpc.admin.users.resetPassword.mutationOptions({ meta: { refresh: !own } }),
  );
  useHoldLeaving(own && (reset.isPending || reset.isSuccess));

  if (reset.data) {
    const mustKeep = own && !!reset.data.temporaryPassword;
    return (
      <CredentialDialog
        title={t("users.reset.done")}
        user={user}
        secrets={reset.data}
        description={mustKeep ? t("users.reset.ownDone") : undefined}
        doneLabel={mustKeep ? t("users.reset.acknowledge") : undefined}
        onDone={onClose}
      />
    );
  }
  return (
    <Dialog
      title={t("users.reset.title", { name })}
      description={t("users.reset.description")}
      // Closing it midway would lose a password that the server goes on to make.
      onClose={reset.isPending ? undefined : onClose}
    >
      <Form
        onSubmit={(field) =>
          reset.mutate({ userId, mail: !!field("mail"), clearFactors: !!field("clearFactors") })
        }
      >
        {canMail && email && (
          <Checkbox
            name="mail"
            label={t("users.reset.mail")}
            hint={t("users.reset.mailHint", { email })}
          />
        )}
        <Checkbox
          name="clearFactors"
          label={t("users.reset.clearFactors")}
          hint={t("users.reset.clearFactorsHint")}
        />
        {own && <Notice tone="warning">{t("users.reset.own")}</Notice>}
        <ErrorNotice error={reset.error} />
        <Actions>
          <Button disabled={reset.isPending} onClick={onClose}>
            {t("common.cancel")}
          </Button>
          <Button type="submit" variant="danger" busy={reset.isPending}>
            {t("users.reset.open")}
          </Button>
        </Actions>
      </Form>
    </Dialog>
  );
}
