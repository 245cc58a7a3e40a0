"use client";

import { useMutation } from "@tanstack/react-query";
import { useRouter } from "next/navigation";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import type { GroupLabel } from "@/contract/groups";
import { MAX_GROUP_NAME_LENGTH } from "@/contract/limits";
import { trpc } from "@/ui/api/client";
import { TextField } from "@/ui/kit/field";
import { FormDialog } from "./form-dialog";

function NameField(props: { defaultValue?: string; hint?: string }): ReactNode {
  const t = useTranslations("common");
  return (
    <TextField
      label={t("name")}
      name="name"
      required
      maxLength={MAX_GROUP_NAME_LENGTH}
      autoComplete="off"
      {...props}
    />
  );
}

export function CreateDialog({ onClose }: { onClose: () => void }): ReactNode {
  const t = useTranslations("groups.create");
  const router = useRouter();
  const create = useMutation(
    trpc.admin.groups.create.mutationOptions({
      onSuccess: ({ id }) => router.push(`/admin/groups/${id}`),
    }),
  );
  return (
    <FormDialog
      title={t("open")}
      submitLabel={t("submit")}
      state={{ isPending: create.isPending || create.isSuccess, error: create.error }}
      onSubmit={(field) => create.mutate({ name: field("name") })}
      onClose={onClose}
    >
      <NameField />
    </FormDialog>
  );
}

export function RenameDialog({
  group,
  onClose,
}: {
  group: GroupLabel;
  onClose: () => void;
}): ReactNode {
  const t = useTranslations();
  const update = useMutation(trpc.admin.groups.update.mutationOptions({ onSuccess: onClose }));
  return (
    <FormDialog
      title={t("groups.rename.title", { name: group.name })}
      submitLabel={t("common.save")}
      state={update}
      onSubmit={(field) => update.mutate({ groupId: group.id, name: field("name") })}
      onClose={onClose}
    >
      <NameField defaultValue={group.name} hint={t("groups.rename.hint")} />
    </FormDialog>
  );
}
