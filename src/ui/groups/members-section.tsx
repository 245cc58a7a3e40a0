"use client";

import { keepPreviousData, useMutation, useQuery } from "@tanstack/react-query";
import { Plus, SearchX, UsersRound } from "lucide-react";
import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import type { GroupLabel } from "@/contract/groups";
import { trpc } from "@/ui/api/client";
import { Button, ButtonLink } from "@/ui/kit/button";
import { Section } from "@/ui/kit/card";
import { Pager, usePaging } from "@/ui/kit/paging";
import { Row, Rows } from "@/ui/kit/rows";
import { SearchBox } from "@/ui/kit/search-box";
import { EmptyState, QueryState } from "@/ui/kit/states";
import { showErrorToast, showToast } from "@/ui/kit/toast";
import { UserLink } from "@/ui/users/user-link";
import { FormDialog } from "./form-dialog";
import { type Option, toUserOption, UserPicker } from "./pickers";

const PAGE_SIZE = 10;

export function MembersSection({ group }: { group: GroupLabel }): ReactNode {
  const t = useTranslations("groups");
  const groupId = group.id;
  const [search, setSearch] = useState("");
  const [adding, setAdding] = useState(false);
  const paging = usePaging(search);
  const members = useQuery(
    trpc.admin.users.list.queryOptions(
      { groupId, search, thorough: true, cursor: paging.cursor, limit: PAGE_SIZE },
      { placeholderData: keepPreviousData },
    ),
  );
  const remove = useMutation(
    trpc.admin.groups.removeMembers.mutationOptions({
      onSuccess: ({ removed }) => showToast(t("leave.done", { count: removed })),
      onError: showErrorToast,
    }),
  );
  const actions = (
    <>
      <ButtonLink size="sm" href={`/admin/users?group=${groupId}`}>
        {t("members.inUserList")}
      </ButtonLink>
      <Button size="sm" variant="primary" icon={Plus} onClick={() => setAdding(true)}>
        {t("members.add")}
      </Button>
    </>
  );
  const empty = search ? (
    <EmptyState icon={SearchX} title={t("picker.noMatch")} />
  ) : (
    <EmptyState icon={UsersRound} title={t("members.empty")} />
  );
  return (
    <Section title={t("members.title")} actions={actions} flush>
      <div className="border-b px-5 py-3">
        <SearchBox label={t("members.search")} onSearch={setSearch} />
      </div>
      <QueryState query={members} empty={empty}>
        {({ items }) => (
          <Rows>
            {items.map(toUserOption).map(({ id, name, detail }) => (
              <Row
                key={id}
                title={<UserLink id={id}>{name}</UserLink>}
                detail={
                  <span translate="no" className="wrap-anywhere">
                    {detail}
                  </span>
                }
                actions={
                  <Button
                    size="sm"
                    aria-label={t("members.removeName", { name })}
                    busy={remove.isPending && remove.variables.userIds.includes(id)}
                    onClick={() => remove.mutate({ groupId, userIds: [id] })}
                  >
                    {t("members.remove")}
                  </Button>
                }
              />
            ))}
          </Rows>
        )}
      </QueryState>
      <Pager paging={paging} nextCursor={members.data?.nextCursor} />
      {adding && <AddDialog group={group} onClose={() => setAdding(false)} />}
    </Section>
  );
}

function AddDialog({ group, onClose }: { group: GroupLabel; onClose: () => void }): ReactNode {
  const t = useTranslations("groups");
  const [chosen, setChosen] = useState<Option[]>([]);
  const add = useMutation(
    trpc.admin.groups.addMembers.mutationOptions({
      onSuccess: ({ added }) => {
        onClose();
        showToast(t("add.done", { count: added }));
      },
    }),
  );
  return (
    <FormDialog
      title={t("members.addTitle", { name: group.name })}
      submitLabel={t("add.submit")}
      state={add}
      disabled={chosen.length === 0}
      onSubmit={() => add.mutate({ groupId: group.id, userIds: chosen.map(({ id }) => id) })}
      onClose={onClose}
    >
      <UserPicker chosen={chosen} onChange={setChosen} />
    </FormDialog>
  );
}
