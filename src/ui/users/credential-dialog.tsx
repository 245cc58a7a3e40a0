"use client";

import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { type SignInNames, signInNameOf } from "@/contract/sign-in-names";
import { Button } from "@/ui/kit/button";
import { Dialog } from "@/ui/kit/dialog";
import { Actions } from "@/ui/kit/form";
import { Secret } from "@/ui/kit/secret";

type CredentialDialogProps = {
  title: string;
  user: SignInNames;
  /** What to hand over. Both are absent if it was mailed. */
  secrets: { temporaryPassword?: string; invitationLink?: string };
  description?: string;
  doneLabel?: string;
  onDone: () => void;
  children?: ReactNode;
};

/** Shows a temporary password or an invitation link. It is shown once, so Escape does nothing. */
export function CredentialDialog(props: CredentialDialogProps): ReactNode {
  const t = useTranslations();
  const { title, user, description, doneLabel, onDone, children } = props;
  const { temporaryPassword, invitationLink } = props.secrets;
  const secret = temporaryPassword ?? invitationLink;
  const how = temporaryPassword ? "password" : "link";
  return (
    <Dialog
      title={title}
      description={
        description ?? t(`users.handOver.${secret ? how : "mailed"}`, { email: signInNameOf(user) })
      }
      onClose={secret ? undefined : onDone}
    >
      {secret && (
        <Secret
          label={t(temporaryPassword ? "users.temporaryPassword" : "users.invitationLink")}
          value={secret}
          once
        />
      )}
      <Actions>
        {children}
        <Button variant="primary" onClick={onDone}>
          {doneLabel ?? t("common.done")}
        </Button>
      </Actions>
    </Dialog>
  );
}
