"use client";

import { useMutation, useQuery } from "@tanstack/react-query";
import { UserCog, UsersRound } from "lucide-react";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { trpc } from "@/ui/api/client";
import { Badge } from "@/ui/kit/badge";
import { Button } from "@/ui/kit/button";
import { Section } from "@/ui/kit/card";
import { Row, Rows } from "@/ui/kit/rows";
import { EmptyState, QueryState } from "@/ui/kit/states";
import { showErrorToast, showToast } from "@/ui/kit/toast";
import { GroupLink } from "./group-link";
import { MembershipButton } from "./membership-button";

/** On a user's page: the groups that they are a member of, and those that they manage. */
export function UserGroupsSection({ userId, name }: { userId: string; name: string }): ReactNode {
  const t = useTranslations("groups");
  const groups = useQuery(trpc.admin.groups.ofUser.queryOptions({ userId }));
  const remove = useMutation(
    trpc.admin.groups.removeMembers.mutationOptions({
      onSuccess: ({ removed }) => showToast(t("leave.done", { count: removed })),
      onError: showErrorToast,
    }),
  );
  const add = <MembershipButton action="add" userIds={[userId]} name={name} />;
  return (
    <Section title={t("title")} actions={add} flush>
      <QueryState query={groups}>
        {({ memberOf, managerOf }) =>
          memberOf.length + managerOf.length === 0 ? (
            <EmptyState icon={UsersRound} title={t("ofUser.empty")} />
          ) : (
            <Rows>
              {memberOf.map((group) => (
                <Row
                  key={group.id}
                  icon={UsersRound}
                  title={<GroupLink group={group} />}
                  actions={
                    <Button
                      size="sm"
                      aria-label={t("ofUser.removeName", { name: group.name })}
                      busy={remove.isPending && remove.variables.groupId === group.id}
                      onClick={() => remove.mutate({ groupId: group.id, userIds: [userId] })}
                    >
                      {t("members.remove")}
                    </Button>
                  }
                />
              ))}
              {managerOf.map((group) => (
                <Row
                  key={`manager ${group.id}`}
                  icon={UserCog}
                  title={
                    <>
                      <GroupLink group={group} />
                      <Badge tone="info">{t("managers.badge")}</Badge>
                    </>
                  }
                />
              ))}
            </Rows>
          )
        }
      </QueryState>
    </Section>
  );
}
