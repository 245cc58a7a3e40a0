"use client";

import { useMutation, useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { useLocale, useTranslations } from "use-intl";
import { MAX_NAME_LENGTH } from "@/contract/limits";
import { isLocale, LOCALE_NAMES, LOCALES } from "@/i18n/locale";
import { trpc } from "@/ui/api/client";
import { useCurrentUser } from "@/ui/browser-sessions/context";
import { Button } from "@/ui/kit/button";
import { Section } from "@/ui/kit/card";
import { ErrorNotice } from "@/ui/kit/error-notice";
import { Select, TextField } from "@/ui/kit/field";
import { Actions, Form, type ReadField } from "@/ui/kit/form";
import { Notice } from "@/ui/kit/notice";
import { LocalTime } from "@/ui/kit/time";
import { showToast } from "@/ui/kit/toast";
import { NamePartFields, readNameParts } from "@/ui/users/name-part-fields";

export function ProfileSection(): ReactNode {
  const t = useTranslations();
  const user = useCurrentUser();
  const account = useQuery(trpc.account.get.queryOptions()).data;
  const endsAt = account?.endsAt;
  const currentLocale = useLocale();
  const update = useMutation(
    trpc.account.update.mutationOptions({
      onSuccess: (_result, { locale }) => {
        // A new language is its own confirmation, and the toast would be in the old one.
        if (locale === currentLocale) showToast(t("common.saved"));
      },
    }),
  );

  function save(field: ReadField): void {
    const locale = field("locale");
    update.mutate({
      name: field("name"),
      ...(account && readNameParts(field)),
      locale: isLocale(locale) ? locale : undefined,
    });
  }

  return (
    <Section title={t("account.profile.title")}>
      <Form onSubmit={save}>
        <div className="grid gap-4 sm:grid-cols-2">
          <TextField
            label={t("common.name")}
            name="name"
            autoComplete="name"
            defaultValue={user.name}
            maxLength={MAX_NAME_LENGTH}
            required
          />
          <Select
            label={t("common.language")}
            hint={t("account.profile.languageHint")}
            name="locale"
            defaultValue={currentLocale}
          >
            {LOCALES.map((locale) => (
              <option key={locale} value={locale} lang={locale}>
                {LOCALE_NAMES[locale]}
              </option>
            ))}
          </Select>
        </div>
        <NamePartFields key={String(!account)} user={account} disabled={!account} own />
        {user.username && (
          <TextField
            label={t("common.username")}
            hint={t("account.profile.usernameHint")}
            value={user.username}
            readOnly
          />
        )}
        {endsAt && (
          <Notice>
            {t.rich("account.profile.endsAt", { time: () => <LocalTime value={endsAt} /> })}
          </Notice>
        )}
        <ErrorNotice error={update.error} />
        <Actions>
          <Button type="submit" busy={update.isPending}>
            {t("common.save")}
          </Button>
        </Actions>
      </Form>
    </Section>
  );
}
