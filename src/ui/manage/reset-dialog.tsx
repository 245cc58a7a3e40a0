"use client";

import { useMutation } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { trpc } from "@/ui/api/client";
import { Button } from "@/ui/kit/button";
import { Dialog } from "@/ui/kit/dialog";
import { ErrorNotice } from "@/ui/kit/error-notice";
import { Actions } from "@/ui/kit/form";
import { CredentialDialog } from "@/ui/users/credential-dialog";
import type { Member } from "./member-row";

type ResetDialogProps = { member: Member; onClose: () => void };

export function ResetDialog({ member, onClose }: ResetDialogProps): ReactNode {
  const t = useTranslations();
  const reset = useMutation(trpc.manage.users.resetPassword.mutationOptions());
  if (reset.data) {
    return (
      <CredentialDialog
        title={t("users.reset.done")}
        user={member}
        secrets={reset.data}
        onDone={onClose}
      />
    );
  }
  return (
    <Dialog
      title={t("users.reset.title", { name: member.name })}
      description={t("manage.reset.description")}
      // Closing it midway would lose a password that the server goes on to make.
      onClose={reset.isPending ? undefined : onClose}
    >
      <ErrorNotice error={reset.error} />
      <Actions>
        <Button disabled={reset.isPending} onClick={onClose}>
          {t("common.cancel")}
        </Button>
        <Button
          variant="danger"
          busy={reset.isPending}
          onClick={() => reset.mutate({ userId: member.id })}
        >
          {t("manage.reset.open")}
        </Button>
      </Actions>
    </Dialog>
  );
}
