"use client";

import { useMutation } from "@tanstack/react-query";
import {
  Ban,
  CalendarClock,
  CircleCheck,
  KeyRound,
  RefreshCw,
  ShieldOff,
  Trash2,
} from "lucide-react";
import { useRouter } from "next/navigation";
import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import { signInNameOf } from "@/contract/sign-in-names";
import { trpc } from "@/ui/api/client";
import { Button } from "@/ui/kit/button";
import { ConfirmDialog } from "@/ui/kit/confirm-dialog";
import { Menu } from "@/ui/kit/menu";
import { showToast } from "@/ui/kit/toast";
import { AccessDialog } from "./access-dialog";
import { EndDateDialog } from "./end-date-dialog";
import { ResetDialog } from "./reset-dialog";
import type { UserDetails } from "./status-badges";

type Opened =
  "reset" | "endDate" | "disable" | "enable" | "requireChange" | "clearFactors" | "delete";

export function UserActions({ user, canMail }: { user: UserDetails; canMail: boolean }): ReactNode {
  const t = useTranslations("users");
  const router = useRouter();
  const [opened, setOpened] = useState<Opened>();
  const close = (): void => setOpened(undefined);
  const { id: userId, name, factors } = user;
  const toggle = user.active ? "disable" : "enable";

  const clearFactors = useMutation(
    trpc.admin.users.clearFactors.mutationOptions({
      onSuccess: () => showToast(t("clearFactors.done")),
    }),
  );
  const remove = useMutation(
    trpc.admin.users.delete.mutationOptions({
      meta: { refresh: false },
      onSuccess: () => {
        showToast(t("delete.done", { name }));
        router.replace("/admin/users");
      },
    }),
  );

  return (
    <>
      <Button icon={KeyRound} onClick={() => setOpened("reset")}>
        {t("reset.open")}
      </Button>
      <Button icon={user.active ? Ban : CircleCheck} onClick={() => setOpened(toggle)}>
        {t(`actions.${toggle}.label`)}
      </Button>
      <Menu
        label={t("more")}
        showLabel
        items={[
          { label: t("endDate.open"), icon: CalendarClock, onSelect: () => setOpened("endDate") },
          user.password === "own" && {
            label: t("actions.requireChange.label"),
            icon: RefreshCw,
            onSelect: () => setOpened("requireChange"),
          },
          factors.totp + factors.passkey > 0 && {
            label: t("clearFactors.label"),
            icon: ShieldOff,
            onSelect: () => setOpened("clearFactors"),
          },
          {
            label: t("delete.label"),
            icon: Trash2,
            danger: true,
            onSelect: () => setOpened("delete"),
          },
        ]}
      />
      {opened === "endDate" && <EndDateDialog userIds={[userId]} user={user} onClose={close} />}
      {opened === "reset" && <ResetDialog user={user} canMail={canMail} onClose={close} />}
      {(opened === "disable" || opened === "enable" || opened === "requireChange") && (
        <AccessDialog
          change={{ action: opened, of: { userIds: [userId] } }}
          name={name}
          onClose={close}
        />
      )}
      <ConfirmDialog
        open={opened === "clearFactors"}
        onClose={close}
        title={t("clearFactors.title", { name })}
        description={t("clearFactors.description")}
        confirmLabel={t("clearFactors.label")}
        danger
        onConfirm={() => clearFactors.mutateAsync({ userId })}
      />
      <ConfirmDialog
        open={opened === "delete"}
        onClose={close}
        title={t("delete.title", { name })}
        description={t("delete.description", { email: signInNameOf(user) })}
        confirmLabel={t("delete.label")}
        danger
        onConfirm={() => remove.mutateAsync({ userId })}
      />
    </>
  );
}
