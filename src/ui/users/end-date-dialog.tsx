"use client";

import { useMutation } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { trpc } from "@/ui/api/client";
import { Button } from "@/ui/kit/button";
import { Dialog } from "@/ui/kit/dialog";
import { ErrorNotice } from "@/ui/kit/error-notice";
import { Actions, Form } from "@/ui/kit/form";
import { showToast } from "@/ui/kit/toast";
import { EndDateField, readEndDate } from "./end-date-field";

type EndDateDialogProps = {
  userIds: string[];
  /** Given when the change is for one user. */
  user?: { name: string; endsAt: string | null };
  onClose: () => void;
  onDone?: () => void;
};

/** Sets or removes the end date of one user or a selection. */
export function EndDateDialog({ userIds, user, onClose, onDone }: EndDateDialogProps): ReactNode {
  const t = useTranslations();
  const whom = user?.name ?? t("users.bulk.whom", { count: userIds.length });
  const change = useMutation(
    trpc.admin.users.setEndDate.mutationOptions({
      onSuccess: (_result, { endsAt }) => {
        showToast(t(endsAt ? "users.endDate.done" : "users.endDate.removed", { whom }));
        onClose();
        onDone?.();
      },
    }),
  );
  return (
    <Dialog
      title={t("users.endDate.title", { whom })}
      description={t("users.endDate.description")}
      onClose={onClose}
    >
      <Form onSubmit={(field) => change.mutate({ userIds, endsAt: readEndDate(field) })}>
        <EndDateField initial={user?.endsAt} required />
        <ErrorNotice error={change.error} />
        <Actions>
          <Button onClick={onClose}>{t("common.cancel")}</Button>
          {user?.endsAt !== null && (
            <Button
              disabled={change.isPending}
              onClick={() => change.mutate({ userIds, endsAt: null })}
            >
              {t("users.endDate.remove")}
            </Button>
          )}
          <Button type="submit" busy={change.isPending}>
            {t("common.save")}
          </Button>
        </Actions>
      </Form>
    </Dialog>
  );
}
