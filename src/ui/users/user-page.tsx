"use client";

import { useQuery } from "@tanstack/react-query";
import { UserX } from "lucide-react";
import { useParams } from "next/navigation";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { trpc } from "@/ui/api/client";
import { readFailure } from "@/ui/api/failure";
import { EventList } from "@/ui/audit/event-list";
import { TokenList } from "@/ui/device-tokens/token-list";
import { PolicyInForceSection } from "@/ui/groups/policy-in-force-section";
import { UserGroupsSection } from "@/ui/groups/user-groups-section";
import { ButtonLink } from "@/ui/kit/button";
import { Card, Section } from "@/ui/kit/card";
import { Page } from "@/ui/kit/page";
import { EmptyState, QueryState } from "@/ui/kit/states";
import { ProfileSection } from "./profile-section";
import { SessionsSection } from "./sessions-section";
import { SignInSection } from "./sign-in-section";
import { StatusBadges } from "./status-badges";
import { useCanSendMail } from "./use-can-send-mail";
import { UserActions } from "./user-actions";
import { UserNotices } from "./user-notices";

const RECENT_EVENTS = 10;

export function UserPage(): ReactNode {
  const t = useTranslations();
  const { id: userId } = useParams<{ id: string }>();
  const query = useQuery(trpc.admin.users.get.queryOptions({ userId }));
  const canMail = !!useCanSendMail() && !!query.data?.email;
  const back = { href: "/admin/users", label: t("users.title") };

  const { reason } = readFailure(query.error);
  if (reason === "not_found" || reason === "invalid_input") {
    return (
      <Page title={t("users.user")} back={back}>
        <Card flush>
          <EmptyState
            icon={UserX}
            title={t("users.notFound")}
            description={t("users.notFoundHint")}
          />
        </Card>
      </Page>
    );
  }

  const user = query.data;
  return (
    <Page
      title={user?.name ?? t("users.user")}
      back={back}
      description={
        user && (
          <p className="flex flex-wrap items-center gap-x-3 gap-y-1 wrap-anywhere">
            <span translate="no">{[user.email, user.username].filter(Boolean).join(" · ")}</span>{" "}
            <StatusBadges user={user} />
          </p>
        )
      }
      actions={user && <UserActions user={user} canMail={canMail} />}
    >
      <QueryState query={query}>
        {(loaded) => (
          <>
            <UserNotices user={loaded} canMail={canMail} />
            <div className="grid gap-6 md:grid-cols-2">
              <ProfileSection user={loaded} />
              <SignInSection user={loaded} />
            </div>
            <UserGroupsSection userId={userId} name={loaded.name} />
            <SessionsSection userId={userId} name={loaded.name} />
            <Section title={t("deviceTokens.tokens")} flush>
              <TokenList filter={{ userId }} pageSize={10} hideUser />
            </Section>
            <PolicyInForceSection userId={userId} />
            <RecentEvents userId={userId} />
          </>
        )}
      </QueryState>
    </Page>
  );
}

function RecentEvents({ userId }: { userId: string }): ReactNode {
  const t = useTranslations();
  const events = useQuery(trpc.admin.audit.list.queryOptions({ userId, limit: RECENT_EVENTS }));
  const seeAll = (
    <ButtonLink size="sm" href={`/admin/audit?userId=${userId}`}>
      {t("users.events.all")}
    </ButtonLink>
  );
  return (
    <Section title={t("users.events.title")} actions={seeAll} flush>
      <QueryState query={events} empty={<EmptyState title={t("audit.empty")} />}>
        {({ items }) => <EventList events={items} />}
      </QueryState>
    </Section>
  );
}
