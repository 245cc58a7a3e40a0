"use client";

import { useMutation } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import type { NewApp } from "@/contract/apps";
import { MAX_APP_NAME_LENGTH, MAX_APP_ORIGINS } from "@/contract/limits";
import { OIDC_PRESETS } from "@/contract/oidc-presets";
import { parseOrigin } from "@/contract/origins";
import { type Outputs, trpc } from "@/ui/api/client";
import { GroupPicker, type Option } from "@/ui/groups/pickers";
import { Button } from "@/ui/kit/button";
import { Switch } from "@/ui/kit/choice";
import { Dialog } from "@/ui/kit/dialog";
import { ErrorNotice } from "@/ui/kit/error-notice";
import { TextArea, TextField } from "@/ui/kit/field";
import { Actions, Form, type ReadField, type RefuseField } from "@/ui/kit/form";
import { Notice } from "@/ui/kit/notice";
import { showToast } from "@/ui/kit/toast";
import { type OidcDraft, presetOf, toDraft, toSettings } from "@/ui/oidc/draft";
import { OidcFields, useFindOidcProblem } from "@/ui/oidc/oidc-fields";
import { BaseUrlField, PresetPicker, ProxyAdvice } from "@/ui/oidc/preset-fields";

export type App = Outputs["admin"]["apps"]["list"]["items"][number];

type AppFormProps = {
  app?: App;
  state: { isPending: boolean; error: unknown };
  onSubmit: (details: NewApp) => void;
  onCancel: () => void;
};

function labelOf(draft: OidcDraft): string {
  const name = presetOf(draft);
  return name ? OIDC_PRESETS[name].label : "";
}

function AppForm({ app, state, onSubmit, onCancel }: AppFormProps): ReactNode {
  const t = useTranslations();
  const [draft, setDraft] = useState(() => toDraft(app?.oidc ?? null));
  const oidcProps = { draft, onChange: setDraft };
  const findOidcProblem = useFindOidcProblem();
  // Until one is typed, the name is the preset's.
  const [typedName, setTypedName] = useState(app?.name);
  const [typedOrigins, setTypedOrigins] = useState(app?.origins.join("\n") ?? "");
  const [edited, setEdited] = useState<{ limited: boolean; groups: Option[] }>();
  const access = edited ?? { limited: app?.limitedToGroups ?? false, groups: app?.groups ?? [] };
  // An empty list opens the app to everyone, so it is never sent for a limited one.
  const lacksGroups = !!edited?.limited && edited.groups.length === 0;
  const groupIds = edited && (edited.limited ? edited.groups.map(({ id }) => id) : []);

  function findProblem(origins: string[]): string | undefined {
    const line = origins.find((origin) => !parseOrigin(origin));
    if (line) return t("apps.form.badOrigin", { line });
    if (origins.length <= MAX_APP_ORIGINS) return undefined;
    return t("apps.form.tooManyOrigins", { max: MAX_APP_ORIGINS });
  }

  function submit(field: ReadField, _form: HTMLFormElement, refuse: RefuseField): void {
    const origins = field("origins").match(/[^\s,]+/g) ?? [];
    const found = findProblem(origins);
    const problem = findOidcProblem(draft);
    const [name, acceptsTokens] = [field("name"), !!field("acceptsTokens")];
    if (problem) refuse(...problem);
    else if (found) refuse("origins", found);
    else onSubmit({ name, origins, acceptsTokens, groupIds, oidc: toSettings(draft) });
  }

  return (
    <Form onSubmit={submit}>
      <PresetPicker {...oidcProps} />
      <TextField
        label={t("common.name")}
        name="name"
        required
        maxLength={MAX_APP_NAME_LENGTH}
        autoComplete="off"
        value={typedName ?? labelOf(draft)}
        onChange={(event) => setTypedName(event.target.value)}
      />
      <BaseUrlField {...oidcProps} />
      <OidcFields {...oidcProps} />
      <TextArea
        label={t("apps.form.origins")}
        hint={t("apps.form.originsHint")}
        name="origins"
        inputMode="url"
        autoCapitalize="none"
        spellCheck={false}
        rows={2}
        value={typedOrigins}
        onChange={(event) => setTypedOrigins(event.target.value)}
      />
      {!typedOrigins && <ProxyAdvice draft={draft} onAccept={setTypedOrigins} />}
      <Switch
        label={t("apps.acceptsTokens")}
        hint={t("apps.form.tokensHint")}
        name="acceptsTokens"
        defaultChecked={app?.acceptsTokens}
      />
      <Switch
        label={t("apps.access.limited")}
        hint={t("apps.access.limitedHint")}
        checked={access.limited}
        onChange={(event) => setEdited({ ...access, limited: event.target.checked })}
      />
      {access.limited && (
        <GroupPicker
          chosen={access.groups}
          onChange={(groups) => setEdited({ ...access, groups })}
        />
      )}
      {lacksGroups && <Notice>{t("apps.access.noGroupChosen")}</Notice>}
      <ErrorNotice error={state.error} />
      <Actions>
        <Button onClick={onCancel}>{t("common.cancel")}</Button>
        <Button type="submit" variant="primary" busy={state.isPending} disabled={lacksGroups}>
          {t(app ? "common.save" : "apps.form.submit")}
        </Button>
      </Actions>
    </Form>
  );
}

type RegisterDialogProps = {
  onClose: () => void;
  onRegistered: (credentials: Outputs["admin"]["apps"]["create"]) => void;
};

export function RegisterDialog({ onClose, onRegistered }: RegisterDialogProps): ReactNode {
  const t = useTranslations("apps");
  const create = useMutation(
    trpc.admin.apps.create.mutationOptions({
      onSuccess: (credentials) => {
        onClose();
        onRegistered(credentials);
      },
    }),
  );
  return (
    <Dialog wide title={t("register")} onClose={onClose}>
      <AppForm state={create} onSubmit={create.mutate} onCancel={onClose} />
    </Dialog>
  );
}

export function EditDialog({ app, onClose }: { app: App; onClose: () => void }): ReactNode {
  const t = useTranslations("apps.form");
  const update = useMutation(
    trpc.admin.apps.update.mutationOptions({
      onSuccess: () => {
        onClose();
        showToast(t("saved"));
      },
    }),
  );
  return (
    <Dialog wide title={t("editTitle", { name: app.name })} onClose={onClose}>
      <AppForm
        app={app}
        state={update}
        onSubmit={(details) => update.mutate({ appId: app.id, ...details })}
        onCancel={onClose}
      />
    </Dialog>
  );
}
