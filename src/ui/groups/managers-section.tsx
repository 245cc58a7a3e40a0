"use client";

import { useMutation } from "@tanstack/react-query";
import { UserCog } from "lucide-react";
import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import type { GroupLabel } from "@/contract/groups";
import type { User } from "@/contract/users";
import { trpc } from "@/ui/api/client";
import { Button } from "@/ui/kit/button";
import { Section } from "@/ui/kit/card";
import { Row, Rows } from "@/ui/kit/rows";
import { EmptyState } from "@/ui/kit/states";
import { UserLink } from "@/ui/users/user-link";
import { FormDialog } from "./form-dialog";
import { toUserOption, UserPicker } from "./pickers";

type ManagersProps = { group: GroupLabel; managers: User[] };

export function ManagersSection({ group, managers }: ManagersProps): ReactNode {
  const t = useTranslations("groups.managers");
  const [choosing, setChoosing] = useState(false);
  const choose = (
    <Button size="sm" onClick={() => setChoosing(true)}>
      {t("choose")}
    </Button>
  );
  return (
    <Section title={t("title")} description={t("description")} actions={choose} flush>
      {managers.length === 0 ? (
        <EmptyState icon={UserCog} title={t("empty")} />
      ) : (
        <Rows>
          {managers.map(toUserOption).map(({ id, name, detail }) => (
            <Row
              key={id}
              icon={UserCog}
              title={<UserLink id={id}>{name}</UserLink>}
              detail={
                <span translate="no" className="wrap-anywhere">
                  {detail}
                </span>
              }
            />
          ))}
        </Rows>
      )}
      {choosing && (
        <ChooseDialog group={group} managers={managers} onClose={() => setChoosing(false)} />
      )}
    </Section>
  );
}

function ChooseDialog({
  group,
  managers,
  onClose,
}: ManagersProps & { onClose: () => void }): ReactNode {
  const t = useTranslations();
  const [chosen, setChosen] = useState(managers.map(toUserOption));
  const save = useMutation(trpc.admin.groups.setManagers.mutationOptions({ onSuccess: onClose }));
  return (
    <FormDialog
      title={t("groups.managers.chooseTitle", { name: group.name })}
      submitLabel={t("common.save")}
      state={save}
      onSubmit={() => save.mutate({ groupId: group.id, userIds: chosen.map(({ id }) => id) })}
      onClose={onClose}
    >
      <UserPicker chosen={chosen} onChange={setChosen} />
    </FormDialog>
  );
}
