"use client";

import { useQuery } from "@tanstack/react-query";
import { usePathname } from "next/navigation";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { trpc } from "@/ui/api/client";
import { ButtonLink } from "@/ui/kit/button";
import { Notice } from "@/ui/kit/notice";
import { useCanSendMail } from "@/ui/users/use-can-send-mail";

const MAIL_PAGE = "/admin/mail";
const REFRESH_MS = 15_000;

/** Says on the other admin pages that mail is paused, or an invitation would seem delivered. */
export function PauseBanner(): ReactNode {
  const t = useTranslations("shell.mailPaused");
  const canSendMail = useCanSendMail();
  const enabled = usePathname() !== MAIL_PAGE && canSendMail === true;
  const status = useQuery(
    trpc.admin.mail.status.queryOptions(undefined, { enabled, refetchInterval: REFRESH_MS }),
  );
  const pause = status.data?.pause;
  if (!enabled || !pause) return null;
  const link = (
    <ButtonLink href={MAIL_PAGE} size="sm">
      {t("link")}
    </ButtonLink>
  );
  return (
    <Notice tone="warning" title={t("title")} action={link}>
      {t("waiting", { count: pause.waiting })}
    </Notice>
  );
}
