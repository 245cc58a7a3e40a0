"use client";

import { useMutation, useQuery } from "@tanstack/react-query";
import { Network } from "lucide-react";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { type Outputs, trpc } from "@/ui/api/client";
import { Button } from "@/ui/kit/button";
import { Section } from "@/ui/kit/card";
import { Row, Rows } from "@/ui/kit/rows";
import { LocalTime } from "@/ui/kit/time";
import { showErrorToast, showToast } from "@/ui/kit/toast";
import { LIVE } from "./refresh";

type NetworkDelay = Outputs["admin"]["networks"]["listDelayed"]["items"][number];

/** Shown only while a network is delayed. */
export function DelayedNetworksSection(): ReactNode {
  const t = useTranslations("overview.networks");
  const delays = useQuery(trpc.admin.networks.listDelayed.queryOptions(undefined, LIVE)).data;
  if (!delays?.items.length) return null;
  return (
    <Section title={t("title")} description={t("description")} flush>
      <Rows>
        {delays.items.map((delay) => (
          <DelayRow key={`${delay.kind} ${delay.network}`} delay={delay} />
        ))}
      </Rows>
    </Section>
  );
}

function DelayRow({ delay: { network, kind, count, endsAt } }: { delay: NetworkDelay }): ReactNode {
  const t = useTranslations("overview.networks");
  const clear = useMutation(
    trpc.admin.networks.clearDelay.mutationOptions({
      onSuccess: () => showToast(t("cleared", { network })),
      onError: showErrorToast,
    }),
  );
  return (
    <Row
      icon={Network}
      title={<span translate="no">{network}</span>}
      detail={t.rich(kind, { count, time: () => <LocalTime value={endsAt} format="exact" /> })}
      actions={
        <Button size="sm" busy={clear.isPending} onClick={() => clear.mutate({ network })}>
          {t("clear")}
        </Button>
      }
    />
  );
}
