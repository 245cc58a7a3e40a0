"use client";

import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import type { SyncChange, SyncException, SyncPreview } from "@/contract/roster-sync";
import { Badge } from "@/ui/kit/badge";
import { useFormatTime } from "@/ui/kit/time";
import type { Tone } from "@/ui/kit/tone";
import { PagedTable } from "./paged-table";

const ACTION_TONES: Record<SyncChange["action"], Tone> = {
  add: "success",
  update: "neutral",
  disable: "danger",
};

function renderPerson({ name, signInName }: SyncChange | SyncException): ReactNode {
  return (
    <>
      <div className="font-medium wrap-anywhere">{name}</div>
      <div translate="no" className="text-muted wrap-anywhere">
        {signInName}
      </div>
    </>
  );
}

function ChangeDetails({ action, line, fields, joins, leaves }: SyncChange): ReactNode {
  const t = useTranslations("roster.sync");
  const formatTime = useFormatTime();
  const lines = [
    ...(action === "disable" ? [t(line ? "marked" : "unlisted")] : []),
    ...fields
      .filter(({ field }) => action !== "add" || field === "username" || field === "endsAt")
      .map(({ field, before, after }) => {
        const format = (value: string): string => (field === "endsAt" ? formatTime(value) : value);
        const values = { field: t(`fields.${field}`), after: format(after) };
        return before ? t("changed", { ...values, before: format(before) }) : t("set", values);
      }),
    ...joins.map((group) => t("joins", { group })),
    ...leaves.map((group) => t("leaves", { group })),
  ];
  return (
    <ul className="wrap-anywhere">
      {lines.map((text) => (
        <li key={text}>{text}</li>
      ))}
    </ul>
  );
}

/** Every change that a sync would make, and the differences that it would leave. */
export function SyncTables({ sync }: { sync: SyncPreview }): ReactNode {
  const t = useTranslations("roster");
  const { changes, leftAlone, updated, disabled } = sync;
  const added = changes.length - updated - disabled;
  return (
    <>
      <PagedTable
        title={t("sync.title")}
        description={
          <span role="status">
            {t("sync.added", { count: added })} {t("sync.summary", { updated, disabled })}
          </span>
        }
        rows={changes}
        columns={[
          { header: t("sync.person"), cell: renderPerson },
          {
            header: t("preview.outcome"),
            cell: ({ action }) => (
              <Badge tone={ACTION_TONES[action]}>{t(`sync.actions.${action}`)}</Badge>
            ),
          },
          { header: t("sync.details"), cell: (change) => <ChangeDetails {...change} /> },
          { header: t("preview.line"), cell: ({ line }) => line, className: "tabular-nums" },
        ]}
      />
      {leftAlone.length > 0 && (
        <PagedTable
          title={t("sync.leftAlone.title")}
          description={t("sync.leftAlone.description")}
          rows={leftAlone}
          columns={[
            { header: t("sync.person"), cell: renderPerson },
            {
              header: t("preview.cause"),
              cell: ({ reason }) => t(`sync.leftAlone.reasons.${reason}`),
            },
          ]}
        />
      )}
    </>
  );
}
