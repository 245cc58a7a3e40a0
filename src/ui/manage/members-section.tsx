"use client";

import { useQuery } from "@tanstack/react-query";
import { SearchX, UsersRound } from "lucide-react";
import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import type { GroupLabel } from "@/contract/groups";
import { trpc } from "@/ui/api/client";
import { Section } from "@/ui/kit/card";
import { Switch } from "@/ui/kit/choice";
import { Pager, usePaging } from "@/ui/kit/paging";
import { Rows } from "@/ui/kit/rows";
import { SearchBox } from "@/ui/kit/search-box";
import { EmptyState, QueryState } from "@/ui/kit/states";
import { LIVE } from "@/ui/overview/refresh";
import { SlipsButton } from "@/ui/slips/slips-button";
import { SlipsDialog } from "@/ui/slips/slips-dialog";
import { MemberDialog } from "./member-dialog";
import { type Member, MemberRow } from "./member-row";
import { ResetDialog } from "./reset-dialog";

type Opened = { member: Member; dialog: "member" | "reset" | "slip" };

export function MembersSection({ group }: { group: GroupLabel }): ReactNode {
  const t = useTranslations("manage");
  const [search, setSearch] = useState("");
  const [onlineOnly, setOnlineOnly] = useState(false);
  // Kept here, since a reset can take the member's row off a filtered list.
  const [opened, setOpened] = useState<Opened>();
  const close = (): void => setOpened(undefined);
  const filters = { groupId: group.id, search, onlineOnly };
  const paging = usePaging(filters);
  const members = useQuery(
    trpc.manage.users.list.queryOptions({ ...filters, cursor: paging.cursor }, LIVE),
  );
  const page = members.data;
  const empty =
    search || onlineOnly ? (
      <EmptyState icon={SearchX} title={t(search ? "noMatch" : "nobodyOnline")} />
    ) : (
      <EmptyState icon={UsersRound} title={t("empty")} description={t("emptyHint")} />
    );
  return (
    <Section
      title={group.name}
      description={page && t("counts", { members: page.memberCount, online: page.onlineCount })}
      actions={<SlipsButton of={{ groupId: group.id }} />}
      flush
    >
      <div className="flex flex-wrap items-center gap-x-5 gap-y-3 border-b px-5 py-3">
        <SearchBox label={t("search")} onSearch={setSearch} className="flex-1 basis-56" />
        <Switch
          label={t("onlineOnly")}
          checked={onlineOnly}
          onChange={(event) => setOnlineOnly(event.target.checked)}
        />
      </div>
      <QueryState query={members} empty={empty}>
        {({ items }) => (
          <Rows>
            {items.map((member) => (
              <MemberRow
                key={member.id}
                member={member}
                onOpen={() => setOpened({ member, dialog: "member" })}
              />
            ))}
          </Rows>
        )}
      </QueryState>
      <Pager paging={paging} nextCursor={page?.nextCursor} />
      {opened?.dialog === "member" && (
        <MemberDialog
          member={page?.items.find(({ id }) => id === opened.member.id) ?? opened.member}
          onChoose={(dialog) => setOpened({ ...opened, dialog })}
          onClose={close}
        />
      )}
      {opened?.dialog === "reset" && <ResetDialog member={opened.member} onClose={close} />}
      {opened?.dialog === "slip" && (
        <SlipsDialog of={{ userIds: [opened.member.id] }} onClose={close} />
      )}
    </Section>
  );
}
