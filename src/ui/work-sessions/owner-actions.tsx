"use client";

import { useMutation } from "@tanstack/react-query";
import { FileDown, Globe, Lock, Pencil, Trash2 } from "lucide-react";
import { useRouter } from "next/navigation";
import { type ReactNode, useState } from "react";
import { useLocale, useTranslations } from "use-intl";
import { api, trpc } from "@/ui/api/client";
import { useCurrentUser } from "@/ui/browser-sessions/context";
import { Button, ButtonLink } from "@/ui/kit/button";
import { ConfirmDialog } from "@/ui/kit/confirm-dialog";
import { saveFile } from "@/ui/kit/download";
import { Menu } from "@/ui/kit/menu";
import { showErrorToast, showToast } from "@/ui/kit/toast";
import type { WorkSession } from "./view";

export function OwnerActions({
  workSession: { id, isDemo },
}: {
  workSession: WorkSession;
}): ReactNode {
  const t = useTranslations("workSessions");
  const common = useTranslations("common");
  const router = useRouter();
  const isAdmin = useCurrentUser().role === "admin";
  const [asking, setAsking] = useState<"publish" | "delete">();
  const setDemo = useMutation(trpc.session.setDemo.mutationOptions());
  const remove = useMutation(
    trpc.session.delete.mutationOptions({
      meta: { refresh: false },
      onSuccess() {
        showToast(t("deleted"));
        router.replace("/sessions");
      },
    }),
  );
  const unpublish = (): void => setDemo.mutate({ id, isDemo: false }, { onError: showErrorToast });

  return (
    <>
      <ExportButton id={id} />
      <ButtonLink href={`/sessions/${id}/edit`} icon={Pencil}>
        {common("edit")}
      </ButtonLink>
      <Menu
        label={common("actions")}
        items={[
          isAdmin &&
            !isDemo && {
              label: t("demo.publish"),
              icon: Globe,
              onSelect: () => setAsking("publish"),
            },
          isAdmin && isDemo && { label: t("demo.unpublish"), icon: Lock, onSelect: unpublish },
          {
            label: common("delete"),
            icon: Trash2,
            danger: true,
            onSelect: () => setAsking("delete"),
          },
        ]}
      />
      <ConfirmDialog
        open={asking === "publish"}
        onClose={() => setAsking(undefined)}
        title={t("demo.publish")}
        description={t("demo.publishDescription")}
        confirmLabel={t("demo.publish")}
        onConfirm={() => setDemo.mutateAsync({ id, isDemo: true })}
      />
      <ConfirmDialog
        open={asking === "delete"}
        onClose={() => setAsking(undefined)}
        title={t("deleteTitle")}
        description={t("deleteDescription")}
        confirmLabel={common("delete")}
        danger
        onConfirm={() => remove.mutateAsync({ id })}
      />
    </>
  );
}

function ExportButton({ id }: { id: string }): ReactNode {
  const t = useTranslations("workSessions");
  const locale = useLocale();
  const download = useMutation({
    meta: { refresh: false },
    onError: showErrorToast,
    async mutationFn() {
      const { timeZone } = Intl.DateTimeFormat().resolvedOptions();
      const file = await api.session.exportPDF.query({ id, locale, timeZone });
      const bytes = Uint8Array.from(atob(file.base64), (byte) => byte.charCodeAt(0));
      saveFile(file.filename, bytes, file.contentType);
    },
  });
  return (
    <Button icon={FileDown} busy={download.isPending} onClick={() => download.mutate()}>
      {t("exportPdf")}
    </Button>
  );
}
