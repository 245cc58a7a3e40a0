"use client";

import { useMutation, useQuery } from "@tanstack/react-query";
import { Smartphone } from "lucide-react";
import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import { type Outputs, trpc } from "@/ui/api/client";
import { Button } from "@/ui/kit/button";
import { Section } from "@/ui/kit/card";
import { ConfirmDialog } from "@/ui/kit/confirm-dialog";
import { Pager, usePaging } from "@/ui/kit/paging";
import { Row, Rows } from "@/ui/kit/rows";
import { EmptyState, QueryState } from "@/ui/kit/states";
import { LocalTime, RelativeTime } from "@/ui/kit/time";
import { showToast } from "@/ui/kit/toast";

type Device = Outputs["account"]["tokens"]["list"]["items"][number];

export function DevicesSection(): ReactNode {
  const t = useTranslations("account.devices");
  const paging = usePaging();
  const devices = useQuery(
    trpc.account.tokens.list.queryOptions({ liveOnly: true, cursor: paging.cursor }),
  );
  return (
    <Section id="devices" title={t("title")} description={t("description")} flush>
      <QueryState query={devices} empty={<EmptyState icon={Smartphone} title={t("empty")} />}>
        {({ items }) => (
          <Rows>
            {items.map((device) => (
              <DeviceRow key={device.id} device={device} />
            ))}
          </Rows>
        )}
      </QueryState>
      <Pager paging={paging} nextCursor={devices.data?.nextCursor} />
    </Section>
  );
}

function DeviceRow({ device }: { device: Device }): ReactNode {
  const t = useTranslations("account.devices");
  const [confirming, setConfirming] = useState(false);
  const revoke = useMutation(
    trpc.account.tokens.revoke.mutationOptions({ onSuccess: () => showToast(t("revoked")) }),
  );
  const name = device.deviceName || device.deviceId;
  const facts = [device.deviceOs, device.appVersion, device.lastAddress].filter(Boolean);
  return (
    <Row
      icon={Smartphone}
      title={name}
      detail={
        <>
          <p>{facts.join(" · ")}</p>
          {t.rich("detail", {
            used: () => <RelativeTime value={device.lastUsedAt} />,
            expires: () => <LocalTime value={device.expiresAt} format="date" />,
          })}
        </>
      }
      actions={
        <>
          <Button size="sm" onClick={() => setConfirming(true)}>
            {t("revoke")}
          </Button>
          <ConfirmDialog
            open={confirming}
            onClose={() => setConfirming(false)}
            title={t("confirmTitle", { name })}
            description={t("confirmDescription")}
            confirmLabel={t("revoke")}
            danger
            onConfirm={() => revoke.mutateAsync({ tokenId: device.id })}
          />
        </>
      }
    />
  );
}
