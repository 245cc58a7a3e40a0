"use client";

import { useMutation } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { api } from "@/ui/api/client";
import { ConfirmDialog } from "@/ui/kit/confirm-dialog";
import { showToast } from "@/ui/kit/toast";

export type Others = { browsers: number; devices: number };

const listDevices = () => api.account.tokens.list.query({ liveOnly: true, limit: 200 });

/** Where else the user is signed in, or nothing if this browser is the only place. */
export async function findOthers(): Promise<Others | undefined> {
  const [sessions, tokens] = await Promise.all([api.account.sessions.list.query(), listDevices()]);
  const browsers = sessions.items.filter(({ current }) => !current).length;
  const devices = tokens.items.length;
  return browsers + devices > 0 ? { browsers, devices } : undefined;
}

async function endOthers(): Promise<void> {
  await api.account.sessions.endOthers.mutate();
  const { items } = await listDevices();
  await Promise.all(items.map(({ id }) => api.account.tokens.revoke.mutate({ tokenId: id })));
}

type EndOthersOfferProps = { others: Others; onClose: () => void };

export function EndOthersOffer({ others, onClose }: EndOthersOfferProps): ReactNode {
  const t = useTranslations("factors.offer");
  const end = useMutation({ mutationFn: endOthers, onSuccess: () => showToast(t("ended")) });
  return (
    <ConfirmDialog
      onClose={onClose}
      title={t("title")}
      description={t("description")}
      confirmLabel={t("confirm")}
      onConfirm={() => end.mutateAsync()}
    >
      <ul className="list-inside list-disc font-medium">
        {others.browsers > 0 && <li>{t("browsers", { count: others.browsers })}</li>}
        {others.devices > 0 && <li>{t("devices", { count: others.devices })}</li>}
      </ul>
    </ConfirmDialog>
  );
}
