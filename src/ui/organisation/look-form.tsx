"use client";

import { useMutation } from "@tanstack/react-query";
import { useRouter } from "next/navigation";
import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import { MAX_HELP_LINE_LENGTH, MAX_ORGANISATION_NAME_LENGTH } from "@/contract/limits";
import { DEFAULT_ORGANISATION, type OrganisationSettings } from "@/contract/organisation";
import { getQueryClient, trpc } from "@/ui/api/client";
import { Button } from "@/ui/kit/button";
import { ErrorNotice } from "@/ui/kit/error-notice";
import { TextField } from "@/ui/kit/field";
import { Actions, Form } from "@/ui/kit/form";
import { showToast } from "@/ui/kit/toast";
import { ColourField } from "./colour-field";
import { LogoField } from "./logo-field";

/** Only what was edited is held and sent, so that another admin's change to the rest is kept. */
export function LookForm({ saved }: { saved: OrganisationSettings }): ReactNode {
  const t = useTranslations();
  const router = useRouter();
  const [edits, setEdits] = useState<Partial<OrganisationSettings>>({});
  const shown = { ...saved, ...edits };
  const edit = (change: typeof edits): void => setEdits((earlier) => ({ ...earlier, ...change }));
  const update = useMutation(
    trpc.admin.organisation.update.mutationOptions({
      onSuccess(settings) {
        getQueryClient().setQueryData(trpc.admin.organisation.get.queryKey(), settings);
        setEdits({});
        showToast(t("common.saved"));
        // The frame gets the organisation from the server.
        router.refresh();
      },
    }),
  );

  function save(): void {
    const { logoUrl, ...texts } = edits;
    const changes = Object.entries(texts).map(([field, text]) => [field, text?.trim() || null]);
    // A newly chosen logo is a data URL.
    update.mutate({ ...Object.fromEntries(changes), logo: logoUrl?.split(",")[1] ?? logoUrl });
  }

  return (
    <Form onSubmit={save} className="max-w-2xl">
      <TextField
        label={t("organisation.name.label")}
        hint={t("organisation.name.hint")}
        name="name"
        autoComplete="organization"
        placeholder={DEFAULT_ORGANISATION.name}
        maxLength={MAX_ORGANISATION_NAME_LENGTH}
        value={shown.name ?? ""}
        onChange={({ target }) => edit({ name: target.value })}
      />
      <LogoField url={shown.logoUrl} onChange={(logoUrl) => edit({ logoUrl })} />
      <ColourField
        value={shown.accentColour ?? ""}
        onChange={(accentColour) => edit({ accentColour })}
      />
      <TextField
        label={t("organisation.helpLine.label")}
        hint={t("organisation.helpLine.hint")}
        name="helpLine"
        maxLength={MAX_HELP_LINE_LENGTH}
        value={shown.helpLine ?? ""}
        onChange={({ target }) => edit({ helpLine: target.value })}
      />
      <ErrorNotice error={update.error} />
      <Actions>
        <Button type="submit" busy={update.isPending}>
          {t("common.save")}
        </Button>
      </Actions>
    </Form>
  );
}
