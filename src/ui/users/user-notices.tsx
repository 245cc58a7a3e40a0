"use client";

import { useMutation } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { trpc } from "@/ui/api/client";
import { Button } from "@/ui/kit/button";
import { Notice } from "@/ui/kit/notice";
import { LocalTime } from "@/ui/kit/time";
import { showErrorToast, showToast } from "@/ui/kit/toast";
import { CredentialDialog } from "./credential-dialog";
import { isInvited, type UserDetails } from "./status-badges";

type NoticesProps = { user: UserDetails; canMail: boolean };

/** An open invitation or a sign-in delay of this user, each with a button that deals with it. */
export function UserNotices({ user, canMail }: NoticesProps): ReactNode {
  return (
    <>
      {user.active && isInvited(user) && <InvitationNotice user={user} canMail={canMail} />}
      <DelayNotice userId={user.id} delay="password" until={user.passwordDelayEndsAt} />
      <DelayNotice userId={user.id} delay="second_factor" until={user.secondFactorDelayEndsAt} />
    </>
  );
}

type DelayProps = { userId: string; delay: "password" | "second_factor"; until: string | null };

function DelayNotice({ userId, delay, until }: DelayProps): ReactNode {
  const t = useTranslations("users.delay");
  const clear = useMutation(
    trpc.admin.users.clearDelay.mutationOptions({
      onSuccess: () => showToast(t("cleared")),
      onError: showErrorToast,
    }),
  );
  if (!until) return null;
  const action = (
    <Button size="sm" busy={clear.isPending} onClick={() => clear.mutate({ userId, delay })}>
      {t("clear")}
    </Button>
  );
  return (
    <Notice tone="warning" action={action}>
      {t.rich(delay, { time: () => <LocalTime value={until} format="exact" /> })}
    </Notice>
  );
}

function InvitationNotice({ user, canMail }: NoticesProps): ReactNode {
  const t = useTranslations("users.invitation");
  const { id: userId, invitationExpiresAt: expiry } = user;
  const resend = useMutation(
    trpc.admin.users.resendInvitation.mutationOptions({ onError: showErrorToast }),
  );
  const withdraw = useMutation(
    trpc.admin.users.withdrawInvitation.mutationOptions({
      onSuccess: () => showToast(t("withdrawn")),
      onError: showErrorToast,
    }),
  );
  const open = !!expiry && Date.parse(expiry) > Date.now();
  const actions = (
    <div className="flex flex-wrap gap-2">
      <Button size="sm" busy={resend.isPending} onClick={() => resend.mutate({ userId })}>
        {t("send", { canMail: String(canMail) })}
      </Button>
      {open && (
        <Button size="sm" busy={withdraw.isPending} onClick={() => withdraw.mutate({ userId })}>
          {t("withdraw")}
        </Button>
      )}
    </div>
  );
  return (
    <>
      <Notice tone={open ? "info" : "warning"} action={actions}>
        {expiry
          ? t.rich(open ? "open" : "expired", { time: () => <LocalTime value={expiry} /> })
          : t("none")}
      </Notice>
      {resend.data && (
        <CredentialDialog
          title={t("made")}
          user={user}
          secrets={resend.data}
          onDone={resend.reset}
        />
      )}
    </>
  );
}
