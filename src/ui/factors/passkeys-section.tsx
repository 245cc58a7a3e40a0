"use client";

import { useMutation, useQuery } from "@tanstack/react-query";
import { KeyRound, Plus } from "lucide-react";
import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import { MAX_NAME_LENGTH } from "@/contract/limits";
import { api, type Outputs, trpc } from "@/ui/api/client";
import { Button } from "@/ui/kit/button";
import { Section } from "@/ui/kit/card";
import { Dialog } from "@/ui/kit/dialog";
import { ErrorNotice } from "@/ui/kit/error-notice";
import { TextField } from "@/ui/kit/field";
import { Actions, Form } from "@/ui/kit/form";
import { Row, Rows } from "@/ui/kit/rows";
import { EmptyState, QueryState } from "@/ui/kit/states";
import { createPasskey, useCanUsePasskeys } from "./ceremony";
import { ConfirmedButton } from "./confirmed-button";
import type { SectionProps } from "./two-step-section";
import { Usage } from "./usage";

type Passkey = Outputs["account"]["passkeys"]["list"]["items"][number];

export function PasskeysSection({ onChanged }: SectionProps): ReactNode {
  const t = useTranslations("factors.passkeys");
  const canUsePasskeys = useCanUsePasskeys();
  const passkeys = useQuery(trpc.account.passkeys.list.queryOptions());
  const [adding, setAdding] = useState(false);

  async function add(name: string): Promise<void> {
    const credential = await createPasskey(await api.account.passkeys.begin.mutate());
    const added = await api.account.passkeys.confirm.mutate({
      credential,
      name: name || undefined,
    });
    setAdding(false);
    onChanged(t("added"), added.recoveryCodes);
  }

  return (
    <Section
      id="passkeys"
      title={t("title")}
      description={t(canUsePasskeys ? "description" : "unsupported")}
      flush
      actions={
        canUsePasskeys && (
          <Button icon={Plus} onClick={() => setAdding(true)}>
            {t("add")}
          </Button>
        )
      }
    >
      <QueryState query={passkeys} empty={<EmptyState icon={KeyRound} title={t("empty")} />}>
        {({ items }) => (
          <Rows>
            {items.map((passkey) => (
              <PasskeyRow key={passkey.id} passkey={passkey} onChanged={onChanged} />
            ))}
          </Rows>
        )}
      </QueryState>
      <Dialog
        open={adding}
        onClose={() => setAdding(false)}
        title={t("add")}
        description={t("addDescription")}
      >
        <NameForm onSubmit={add} onClose={() => setAdding(false)} />
      </Dialog>
    </Section>
  );
}

function PasskeyRow({ passkey, onChanged }: SectionProps & { passkey: Passkey }): ReactNode {
  const t = useTranslations("factors");
  const { id: passkeyId, name } = passkey;
  const [renaming, setRenaming] = useState(false);
  const remove = useMutation(
    trpc.account.passkeys.remove.mutationOptions({
      onSuccess: () => onChanged(t("passkeys.removed")),
    }),
  );
  return (
    <Row
      icon={KeyRound}
      title={name}
      detail={<Usage of={passkey} />}
      actions={
        <>
          <Button size="sm" onClick={() => setRenaming(true)}>
            {t("passkeys.rename")}
          </Button>
          <ConfirmedButton
            label={t("remove")}
            title={t("passkeys.removeTitle", { name })}
            description={t("passkeys.removeDescription")}
            onConfirm={() => remove.mutateAsync({ passkeyId })}
          />
          <Dialog
            open={renaming}
            onClose={() => setRenaming(false)}
            title={t("passkeys.renameTitle")}
          >
            <NameForm
              current={name}
              onSubmit={(name) => api.account.passkeys.rename.mutate({ passkeyId, name })}
              onClose={() => setRenaming(false)}
            />
          </Dialog>
        </>
      }
    />
  );
}

type NameFormProps = {
  /** The name so far. A new passkey has none, and naming it is optional. */
  current?: string;
  onSubmit: (name: string) => Promise<void>;
  onClose: () => void;
};

function NameForm({ current, onSubmit, onClose }: NameFormProps): ReactNode {
  const t = useTranslations();
  const submit = useMutation({ mutationFn: onSubmit, onSuccess: onClose });
  return (
    <Form onSubmit={(field) => submit.mutate(field("name").trim())}>
      <TextField
        label={t("common.name")}
        hint={!current && t("factors.passkeys.nameHint")}
        name="name"
        defaultValue={current}
        maxLength={MAX_NAME_LENGTH}
        autoComplete="off"
        required={!!current}
      />
      <ErrorNotice error={submit.error} />
      <Actions>
        <Button onClick={onClose}>{t("common.cancel")}</Button>
        <Button type="submit" busy={submit.isPending}>
          {t(current ? "common.save" : "common.continue")}
        </Button>
      </Actions>
    </Form>
  );
}
