"use client";

import { useMutation } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import { DEFAULT_KEY_REQUESTS_PER_MINUTE, KEY_SCOPES, type KeyScope } from "@/contract/api-keys";
import { MAX_KEY_NAME_LENGTH, MAX_KEY_REQUESTS_PER_MINUTE } from "@/contract/limits";
import { SCIM_PATH } from "@/contract/scim";
import { type Outputs, trpc } from "@/ui/api/client";
import { FormDialog } from "@/ui/groups/form-dialog";
import { Button } from "@/ui/kit/button";
import { RadioCards } from "@/ui/kit/choice";
import { Dialog } from "@/ui/kit/dialog";
import { TextField } from "@/ui/kit/field";
import { Actions } from "@/ui/kit/form";
import { toInstant } from "@/ui/kit/local-input";
import { Secret } from "@/ui/kit/secret";

type Props = { onClose: () => void };

export function CreateKeyDialog({ onClose }: Props): ReactNode {
  const t = useTranslations("apiKeys");
  const nameLabel = useTranslations("common")("name");
  const [scope, setScope] = useState<KeyScope>("read");
  const [typedLimit, setTypedLimit] = useState<string>();
  const limit = typedLimit ?? String(DEFAULT_KEY_REQUESTS_PER_MINUTE[scope]);
  const create = useMutation(trpc.admin.keys.create.mutationOptions());

  if (create.data) return <NewKeyDialog created={create.data} onClose={onClose} />;
  return (
    <FormDialog
      title={t("create")}
      submitLabel={t("create")}
      state={create}
      onClose={onClose}
      onSubmit={(field) =>
        create.mutate({
          name: field("name"),
          scope,
          expiresAt: toInstant(field("expiresAt")),
          requestsPerMinute: Number(limit),
        })
      }
    >
      <TextField
        name="name"
        label={nameLabel}
        hint={t("form.nameHint")}
        required
        maxLength={MAX_KEY_NAME_LENGTH}
        autoComplete="off"
      />
      <RadioCards
        stacked
        label={t("form.scope")}
        value={scope}
        onChange={setScope}
        options={KEY_SCOPES.map((value) => ({
          value,
          label: t(`scopes.${value}.label`),
          hint: t(`scopes.${value}.hint`),
        }))}
      />
      <TextField
        name="expiresAt"
        type="datetime-local"
        max="2199-12-30T00:00"
        label={t("form.expiresAt")}
        hint={t("form.expiresAtHint")}
      />
      <TextField
        name="requestsPerMinute"
        type="number"
        label={t("form.limit")}
        required
        min={1}
        max={MAX_KEY_REQUESTS_PER_MINUTE}
        value={limit}
        onChange={(event) => setTypedLimit(event.target.value)}
      />
    </FormDialog>
  );
}

/** Shows the secret. Escape does not close it: the key cannot be shown again. */
function NewKeyDialog({
  created: { key, apiKey },
  onClose,
}: Props & { created: Outputs["admin"]["keys"]["create"] }): ReactNode {
  const t = useTranslations("apiKeys.made");
  const doneLabel = useTranslations("common")("done");
  const isScim = apiKey.scope === "scim";
  return (
    <Dialog
      title={t("title", { name: apiKey.name })}
      description={t(isScim ? "scimDescription" : "description")}
    >
      {isScim && <Secret label={t("scimUrl")} value={location.origin + SCIM_PATH} />}
      <Secret label={t("key")} value={key} once />
      <Actions>
        <Button variant="primary" onClick={onClose}>
          {doneLabel}
        </Button>
      </Actions>
    </Dialog>
  );
}
