"use client";

import { useMutation } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import { api } from "@/ui/api/client";
import { useCurrentUser } from "@/ui/browser-sessions/context";
import { Checkbox } from "@/ui/kit/choice";
import { ConfirmDialog } from "@/ui/kit/confirm-dialog";
import { Notice } from "@/ui/kit/notice";
import { showToast } from "@/ui/kit/toast";

export const ACCESS_ACTIONS = ["disable", "enable", "endSessions", "requireChange"] as const;

export type AccessChange =
  | { action: (typeof ACCESS_ACTIONS)[number]; of: { userIds: string[] } }
  | { action: "endSessions" | "requireChange"; of: { everyone: true } };

function applyChange({ action, of }: AccessChange, tokensToo: boolean): Promise<unknown> {
  const { users } = api.admin;
  if ("userIds" in of && (action === "disable" || action === "enable")) {
    return users.setManyActive.mutate({ ...of, active: action === "enable" });
  }
  if (action === "endSessions") return users.endAllSessions.mutate({ of, tokensToo });
  return users.requirePasswordChange.mutate({ of });
}

type AccessDialogProps = {
  change: AccessChange;
  /** The user's name, when the change is for one user. */
  name?: string;
  onClose: () => void;
  onDone?: () => void;
};

/** Confirms a change to the access of one user, a selection or everyone. */
export function AccessDialog({ change, name, onClose, onDone }: AccessDialogProps): ReactNode {
  const t = useTranslations("users");
  const me = useCurrentUser();
  const [tokensToo, setTokensToo] = useState(false);
  const { action, of } = change;
  const whom =
    name ?? ("userIds" in of ? t("bulk.whom", { count: of.userIds.length }) : t("bulk.all"));
  const includesMe = "everyone" in of || of.userIds.includes(me.id);
  const apply = useMutation({
    mutationFn: () => applyChange(change, tokensToo),
    onSuccess: () => {
      showToast(t(`actions.${action}.done`, { whom }));
      onDone?.();
    },
  });
  return (
    <ConfirmDialog
      onClose={onClose}
      title={t(`actions.${action}.title`, { whom })}
      description={t(`actions.${action}.description`)}
      confirmLabel={t(`actions.${action}.label`)}
      danger={action !== "enable"}
      onConfirm={() => apply.mutateAsync()}
    >
      {action === "endSessions" && (
        <Checkbox
          label={t("bulk.tokensToo")}
          checked={tokensToo}
          onChange={(event) => setTokensToo(event.target.checked)}
        />
      )}
      {includesMe && action !== "enable" && <Notice tone="warning">{t("bulk.includesYou")}</Notice>}
    </ConfirmDialog>
  );
}
