"use client";

import { useMutation, useQuery } from "@tanstack/react-query";
import { UsersRound } from "lucide-react";
import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import { api, trpc } from "@/ui/api/client";
import { Button, ButtonLink } from "@/ui/kit/button";
import { Select } from "@/ui/kit/field";
import { EmptyState, QueryState } from "@/ui/kit/states";
import { showToast } from "@/ui/kit/toast";
import { FormDialog } from "./form-dialog";

type MembershipProps = {
  action: "add" | "leave";
  userIds: string[];
  /** The user's name, when the change is for one user. */
  name?: string;
  onDone?: () => void;
};

/** Adds users to a group that the admin then chooses, or removes them from it. */
export function MembershipButton(props: MembershipProps & { disabled?: boolean }): ReactNode {
  const t = useTranslations("groups");
  const [open, setOpen] = useState(false);
  return (
    <>
      <Button size="sm" disabled={props.disabled} onClick={() => setOpen(true)}>
        {t(`${props.action}.label`)}
      </Button>
      {open && <MembershipDialog {...props} onClose={() => setOpen(false)} />}
    </>
  );
}

function MembershipDialog({
  action,
  userIds,
  name,
  onDone,
  onClose,
}: MembershipProps & { onClose: () => void }): ReactNode {
  const t = useTranslations();
  const groups = useQuery(trpc.admin.groups.names.queryOptions());
  const change = useMutation({
    mutationFn: async (groupId: string) =>
      action === "add"
        ? (await api.admin.groups.addMembers.mutate({ groupId, userIds })).added
        : (await api.admin.groups.removeMembers.mutate({ groupId, userIds })).removed,
    onSuccess: (count) => {
      onClose();
      showToast(t(`groups.${action}.done`, { count }));
      onDone?.();
    },
  });
  const whom = name ?? t("users.bulk.whom", { count: userIds.length });
  const toGroups = <ButtonLink href="/admin/groups">{t("groups.title")}</ButtonLink>;
  return (
    <FormDialog
      title={t(`groups.${action}.title`, { whom })}
      submitLabel={t(`groups.${action}.submit`)}
      state={change}
      disabled={!groups.data?.items.length}
      onSubmit={(field) => change.mutate(field("groupId"))}
      onClose={onClose}
    >
      <QueryState
        query={groups}
        empty={<EmptyState icon={UsersRound} title={t("groups.empty")} action={toGroups} />}
      >
        {({ items }) => (
          <Select label={t("groups.group")} name="groupId" required>
            <option value="">{t("groups.picker.choose")}</option>
            {items.map((group) => (
              <option key={group.id} value={group.id}>
                {group.name}
              </option>
            ))}
          </Select>
        )}
      </QueryState>
    </FormDialog>
  );
}
