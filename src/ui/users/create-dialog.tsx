"use client";

import { useMutation } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { useLocale, useTranslations } from "use-intl";
import { MAX_EMAIL_LENGTH, MAX_NAME_LENGTH } from "@/contract/limits";
import type { Role } from "@/contract/users";
import { DEFAULT_LOCALE, LOCALE_NAMES, LOCALES } from "@/i18n/locale";
import { type Inputs, trpc } from "@/ui/api/client";
import { Button, ButtonLink } from "@/ui/kit/button";
import { RadioCards } from "@/ui/kit/choice";
import { Dialog } from "@/ui/kit/dialog";
import { ErrorNotice } from "@/ui/kit/error-notice";
import { EmailField, Select, TextField } from "@/ui/kit/field";
import { Actions, Form } from "@/ui/kit/form";
import { CredentialDialog } from "./credential-dialog";
import { RoleOptions } from "./role-options";

type Onboarding = NonNullable<Inputs["admin"]["users"]["create"]["onboarding"]>;
type CreateDialogProps = { canMail: boolean; onClose: () => void };

export function CreateDialog({ canMail, onClose }: CreateDialogProps): ReactNode {
  const t = useTranslations();
  const locale = useLocale();
  // Suggests the admin's language, since mail to a new user has no Accept-Language to go by.
  const suggestedLocale = locale === DEFAULT_LOCALE ? "" : locale;
  const [onboarding, setOnboarding] = useState<Onboarding>("temporary_password");
  const create = useMutation(trpc.admin.users.create.mutationOptions());

  if (create.data) {
    const { user } = create.data;
    const { id, name } = user;
    const title = t("users.create.done", { name });
    return (
      <CredentialDialog title={title} user={user} secrets={create.data} onDone={onClose}>
        <ButtonLink href={`/admin/users/${id}`}>{t("users.create.openPage")}</ButtonLink>
      </CredentialDialog>
    );
  }

  const onboardingOptions = (["temporary_password", "mail_password", "invite"] as const)
    .filter((option) => canMail || option !== "mail_password")
    .map((value) => ({
      value,
      label: t(`users.create.${value}`),
      hint: t(`users.create.${value}Hint`, { canMail: String(canMail) }),
    }));
  return (
    // Closing it midway would lose a password that the server goes on to make.
    <Dialog title={t("users.create.open")} onClose={create.isPending ? undefined : onClose}>
      <Form
        onSubmit={(field) =>
          create.mutate({
            name: field("name"),
            email: field("email"),
            role: field("role") as Role,
            locale: LOCALES.find((known) => known === field("locale")),
            onboarding,
          })
        }
      >
        <TextField
          label={t("common.name")}
          name="name"
          autoComplete="off"
          maxLength={MAX_NAME_LENGTH}
          required
        />
        <EmailField
          label={t("common.email")}
          name="email"
          autoComplete="off"
          maxLength={MAX_EMAIL_LENGTH}
          required
        />
        <div className="grid grid-cols-2 gap-4">
          <Select label={t("users.role")} name="role">
            <RoleOptions />
          </Select>
          <Select label={t("common.language")} name="locale" defaultValue={suggestedLocale}>
            <option value="">{t("users.create.anyLanguage")}</option>
            {LOCALES.map((value) => (
              <option key={value} value={value} lang={value}>
                {LOCALE_NAMES[value]}
              </option>
            ))}
          </Select>
        </div>
        <RadioCards
          label={t("users.create.how")}
          options={onboardingOptions}
          value={onboarding}
          onChange={setOnboarding}
          stacked
        />
        <ErrorNotice error={create.error} />
        <Actions>
          <Button disabled={create.isPending} onClick={onClose}>
            {t("common.cancel")}
          </Button>
          <Button type="submit" busy={create.isPending}>
            {t("users.create.submit")}
          </Button>
        </Actions>
      </Form>
    </Dialog>
  );
}
