"use client";

import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { signInNameOf } from "@/contract/sign-in-names";
import { useCurrentUser } from "@/ui/browser-sessions/context";
import { Avatar } from "@/ui/kit/avatar";
import { Badge } from "@/ui/kit/badge";
import { type Column, Table } from "@/ui/kit/table";
import { RelativeTime } from "@/ui/kit/time";
import { type ListedUser, StatusBadges } from "./status-badges";
import { UserLink } from "./user-link";

type UsersTableProps = {
  users: ListedUser[];
  selected: ReadonlySet<string>;
  onSelect: (ids: Set<string>) => void;
};

export function UsersTable({ users, selected, onSelect }: UsersTableProps): ReactNode {
  const t = useTranslations();
  const me = useCurrentUser();
  const columns: Column<ListedUser>[] = [
    {
      header: t("common.name"),
      cell: ({ id, name, email, username }) => (
        <div className="flex items-center gap-3">
          <Avatar name={name} />
          <div className="min-w-0">
            <UserLink id={id}>{name}</UserLink> {id === me.id && <Badge>{t("users.you")}</Badge>}
            <p className="text-muted wrap-anywhere" translate="no">
              {[email, username].filter(Boolean).join(" · ")}
            </p>
          </div>
        </div>
      ),
    },
    { header: t("users.role"), cell: ({ role }) => t(`common.roles.${role}`) },
    { header: t("users.status"), cell: (user) => <StatusBadges user={user} /> },
    {
      header: t("users.lastSignIn"),
      cell: ({ lastSignInAt }) =>
        lastSignInAt ? <RelativeTime value={lastSignInAt} /> : t("users.never"),
    },
  ];
  return (
    <Table
      label={t("users.title")}
      columns={columns}
      items={users}
      keyOf={({ id }) => id}
      selection={{ keys: selected, onChange: onSelect, nameOf: signInNameOf }}
    />
  );
}
