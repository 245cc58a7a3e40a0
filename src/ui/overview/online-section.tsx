"use client";

import { useQuery } from "@tanstack/react-query";
import { Users } from "lucide-react";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { signInNameOf } from "@/contract/sign-in-names";
import { type Outputs, trpc } from "@/ui/api/client";
import { Section } from "@/ui/kit/card";
import { useNameClient } from "@/ui/kit/client-name";
import { Pager, usePaging } from "@/ui/kit/paging";
import { EmptyState, QueryState } from "@/ui/kit/states";
import { type Column, Table } from "@/ui/kit/table";
import { RelativeTime } from "@/ui/kit/time";
import { UserLink } from "@/ui/users/user-link";
import { LIVE } from "./refresh";

type Session = Outputs["admin"]["overview"]["listOnline"]["items"][number];

const PAGE_SIZE = 10;

export function OnlineSection(): ReactNode {
  const t = useTranslations();
  const nameClient = useNameClient();
  const paging = usePaging();
  const sessions = useQuery(
    trpc.admin.overview.listOnline.queryOptions({ cursor: paging.cursor, limit: PAGE_SIZE }, LIVE),
  );
  const columns: Column<Session>[] = [
    {
      header: t("common.name"),
      cell: ({ userId, name, email, username }) => (
        <div>
          <UserLink id={userId}>{name}</UserLink>
          <p className="text-muted wrap-anywhere" translate="no">
            {signInNameOf({ email, username })}
          </p>
        </div>
      ),
    },
    {
      header: t("overview.online.client"),
      cell: (session) => (
        <div>
          {nameClient(session)}
          <p className="text-muted">{session.address}</p>
        </div>
      ),
    },
    {
      header: t("overview.online.since"),
      cell: ({ createdAt }) => <RelativeTime value={createdAt} />,
    },
    {
      header: t("overview.online.active"),
      cell: ({ lastActiveAt }) => <RelativeTime value={lastActiveAt} />,
    },
  ];
  const title = t("overview.online.title");
  return (
    <Section title={title} description={t("overview.online.description")} flush>
      <QueryState
        query={sessions}
        empty={<EmptyState icon={Users} title={t("overview.online.empty")} />}
      >
        {({ items }) => (
          <Table label={title} columns={columns} items={items} keyOf={({ id }) => String(id)} />
        )}
      </QueryState>
      <Pager paging={paging} nextCursor={sessions.data?.nextCursor} />
    </Section>
  );
}
