"use client";

import { useMutation } from "@tanstack/react-query";
import { RefreshCw } from "lucide-react";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { trpc } from "@/ui/api/client";
import { Button } from "@/ui/kit/button";
import { showErrorToast, showToast } from "@/ui/kit/toast";

export function RetryButton(): ReactNode {
  const t = useTranslations("mail.failed");
  const retry = useMutation(
    trpc.admin.mail.retryNow.mutationOptions({
      onSuccess: () => showToast(t("retrying")),
      onError: showErrorToast,
    }),
  );
  return (
    <Button size="sm" icon={RefreshCw} busy={retry.isPending} onClick={() => retry.mutate()}>
      {t("retry")}
    </Button>
  );
}
