"use client";

import { useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { type Outputs, trpc } from "@/ui/api/client";
import { Section } from "@/ui/kit/card";
import { QueryState } from "@/ui/kit/states";
import { type Column, Table } from "@/ui/kit/table";
import { useFormatPolicyValue } from "@/ui/policy/format-value";
import { GroupLink } from "./group-link";

type PolicyValue = Outputs["admin"]["groups"]["policyOfUser"]["items"][number];

/** On a user's page: each value that a group can override, and where the user's comes from. */
export function PolicyInForceSection({ userId }: { userId: string }): ReactNode {
  const t = useTranslations();
  const formatValue = useFormatPolicyValue();
  const values = useQuery(trpc.admin.groups.policyOfUser.queryOptions({ userId }));
  const title = t("groups.inForce.title");
  const columns: Column<PolicyValue>[] = [
    { header: t("groups.inForce.setting"), cell: ({ key }) => t(`policy.fields.${key}.label`) },
    {
      header: t("groups.inForce.value"),
      cell: ({ key, value }) => <span className="font-medium">{formatValue(key, value)}</span>,
    },
    {
      header: t("groups.inForce.source"),
      cell: ({ source, groups }) =>
        source === "group" ? (
          <span className="flex flex-wrap gap-x-3">
            {groups.map((group) => (
              <GroupLink key={group.id} group={group} />
            ))}
          </span>
        ) : (
          t(`groups.inForce.${source}`)
        ),
    },
  ];
  return (
    <Section title={title} flush>
      <QueryState query={values}>
        {({ items }) => (
          <Table label={title} columns={columns} items={items} keyOf={({ key }) => key} />
        )}
      </QueryState>
    </Section>
  );
}
