"use client";

import { useMutation } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import { accessStateOf } from "@/contract/users";
import { trpc } from "@/ui/api/client";
import { Button } from "@/ui/kit/button";
import { Notice } from "@/ui/kit/notice";
import { LocalTime } from "@/ui/kit/time";
import { showErrorToast, showToast } from "@/ui/kit/toast";
import { DirectoryNotice } from "@/ui/scim/ownership";
import { CredentialDialog } from "./credential-dialog";
import { EndDateDialog } from "./end-date-dialog";
import { isInvited, type UserDetails } from "./status-badges";

type NoticesProps = { user: UserDetails; canMail: boolean };

/** A passed end date, open invitation or sign-in delay, each with a button that deals with it. */
export function UserNotices({ user, canMail }: NoticesProps): ReactNode {
  const state = accessStateOf(user, new Date());
  return (
    <>
      <DirectoryNotice directory={user.directory} of={user.role} />
      {state === "expired" && <EndDateNotice user={user} />}
      {state === "active" && isInvited(user) && <InvitationNotice user={user} canMail={canMail} />}
      <DelayNotice userId={user.id} delay="password" until={user.passwordDelayEndsAt} />
      <DelayNotice userId={user.id} delay="second_factor" until={user.secondFactorDelayEndsAt} />
    </>
  );
}

function EndDateNotice({ user }: { user: UserDetails }): ReactNode {
  const t = useTranslations("users.endDate");
  const [open, setOpen] = useState(false);
  const action = (
    <Button size="sm" onClick={() => setOpen(true)}>
      {t("change")}
    </Button>
  );
  return (
    <>
      <Notice tone="warning" action={action}>
        {t.rich("passed", { time: () => user.endsAt && <LocalTime value={user.endsAt} /> })}
      </Notice>
      {open && <EndDateDialog userIds={[user.id]} user={user} onClose={() => setOpen(false)} />}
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
