"use client";

import { useQuery } from "@tanstack/react-query";
import { Wifi } from "lucide-react";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { trpc } from "@/ui/api/client";
import { Button } from "@/ui/kit/button";
import { Checkbox } from "@/ui/kit/choice";
import { Field } from "@/ui/kit/field";
import type { Exam } from "./exam-summary";

/** An exam's limits while they are edited. The networks are as typed. */
export type LimitsDraft = { networks: string; appIds: string[] };

const splitNetworks = (text: string): string[] => text.split(/[\s,;]+/).filter(Boolean);

export function toLimits({ networks, appIds }: LimitsDraft): Pick<Exam, "networks" | "appIds"> {
  return { networks: splitNetworks(networks), appIds };
}

type LimitFieldsProps = {
  groupId: string;
  value: LimitsDraft;
  onChange: (value: LimitsDraft) => void;
  /** The apps that are allowed already, which the group may no longer be offered. */
  allowed?: Exam["apps"];
};

export function LimitFields({
  groupId,
  value,
  onChange,
  allowed = [],
}: LimitFieldsProps): ReactNode {
  const t = useTranslations("exams.form");
  const choices = useQuery(trpc.manage.exams.choices.queryOptions({ groupId })).data;
  const apps = new Map([...(choices?.apps ?? []), ...allowed].map(({ id, name }) => [id, name]));

  function addOwnNetwork(): void {
    const networks = new Set([...splitNetworks(value.networks), choices?.network]);
    onChange({ ...value, networks: [...networks].join(" ") });
  }

  function toggleApp(appId: string, checked: boolean): void {
    const others = value.appIds.filter((id) => id !== appId && apps.has(id));
    onChange({ ...value, appIds: checked ? [...others, appId] : others });
  }

  return (
    <>
      <Field label={t("networks")} hint={t("networksHint")}>
        {(control) => (
          <div className="flex gap-2">
            <input
              {...control}
              name="networks"
              className="control min-w-0"
              autoCapitalize="none"
              spellCheck={false}
              value={value.networks}
              onChange={(event) => onChange({ ...value, networks: event.target.value })}
            />
            <Button icon={Wifi} className="shrink-0" disabled={!choices} onClick={addOwnNetwork}>
              {t("thisNetwork")}
            </Button>
          </div>
        )}
      </Field>
      {apps.size > 0 && (
        <fieldset className="flex min-w-0 flex-col gap-1.5">
          <legend className="mb-1.5 text-sm font-medium">{t("apps")}</legend>
          {[...apps].map(([id, name]) => (
            <Checkbox
              key={id}
              label={name}
              checked={value.appIds.includes(id)}
              onChange={(event) => toggleApp(id, event.target.checked)}
            />
          ))}
          <p className="text-sm text-muted">{t("appsHint")}</p>
        </fieldset>
      )}
    </>
  );
}
