"use client";

import { useQuery } from "@tanstack/react-query";
import { ShieldCheck } from "lucide-react";
import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import { ALERT_KINDS, type AlertKind } from "@/contract/alerts";
import { trpc } from "@/ui/api/client";
import { Section } from "@/ui/kit/card";
import { Select } from "@/ui/kit/field";
import { Pager, usePaging } from "@/ui/kit/paging";
import { Rows } from "@/ui/kit/rows";
import { EmptyState, QueryState } from "@/ui/kit/states";
import { Segments } from "@/ui/kit/tabs";
import { LIVE } from "@/ui/overview/refresh";
import { AlertRow, DismissButton } from "./alert-row";

const PAGE_SIZE = 10;

export function AlertsSection(): ReactNode {
  const t = useTranslations("overview.alerts");
  const [shown, setShown] = useState<"open" | "closed">("open");
  const [kind, setKind] = useState<AlertKind>();
  const filter = { closed: shown === "closed", kind };
  const paging = usePaging(filter);
  const alerts = useQuery(
    trpc.admin.alerts.list.queryOptions(
      { ...filter, cursor: paging.cursor, limit: PAGE_SIZE },
      LIVE,
    ),
  );
  const openIds =
    alerts.data?.items.filter(({ status }) => status === "open").map(({ id }) => id) ?? [];
  const states = (["open", "closed"] as const).map((value) => ({ value, label: t(value) }));
  return (
    <Section title={t("title")} description={t("description")} flush>
      <div className="flex flex-wrap items-center gap-3 border-b px-5 py-3">
        <Segments label={t("show")} options={states} value={shown} onChange={setShown} />
        <Select
          label={t("kind")}
          hideLabel
          value={kind ?? ""}
          onChange={(event) => setKind(ALERT_KINDS.find((known) => known === event.target.value))}
          className="mr-auto"
        >
          <option value="">{t("anyKind")}</option>
          {ALERT_KINDS.map((value) => (
            <option key={value} value={value}>
              {t(`kinds.${value}.label`)}
            </option>
          ))}
        </Select>
        {openIds.length > 1 && (
          <DismissButton alertIds={openIds}>
            {t("dismissShown", { count: openIds.length })}
          </DismissButton>
        )}
      </div>
      <QueryState query={alerts} empty={<EmptyState icon={ShieldCheck} title={t("empty")} />}>
        {({ items }) => (
          <Rows>
            {items.map((alert) => (
              <AlertRow key={alert.id} alert={alert} />
            ))}
          </Rows>
        )}
      </QueryState>
      <Pager paging={paging} nextCursor={alerts.data?.nextCursor} />
    </Section>
  );
}
