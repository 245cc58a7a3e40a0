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
import { EndDateField, readEndDate } from "./end-date-field";
import { NamePartFields, readNameParts } from "./name-part-fields";
import { RoleOptions } from "./role-options";
import { UsernameField } from "./username-field";

type Onboarding = NonNullable<Inputs["admin"]["users"]["create"]["onboarding"]>;
type CreateDialogProps = { canMail: boolean; onClose: () => void };

export function CreateDialog({ canMail: hasMail, onClose }: CreateDialogProps): ReactNode {
  const t = useTranslations();
  const locale = useLocale();
  // Suggests the admin's language, since mail to a new user has no Accept-Language to go by.
  const suggestedLocale = locale === DEFAULT_LOCALE ? "" : locale;
  const [email, setEmail] = useState("");
  const [username, setUsername] = useState("");
  // An empty form still offers mail, since most people are given an email address.
  const canMail = hasMail && (email.trim() !== "" || username.trim() === "");
  const [chosen, setOnboarding] = useState<Onboarding>("temporary_password");
  const onboarding = chosen === "mail_password" && !canMail ? "temporary_password" : chosen;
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
            ...readNameParts(field),
            email: email.trim() || null,
            username: username.trim() || null,
            endsAt: readEndDate(field),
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
        <NamePartFields />
        <EmailField
          label={t("common.email")}
          name="email"
          autoComplete="off"
          maxLength={MAX_EMAIL_LENGTH}
          onChange={(event) => setEmail(event.target.value)}
        />
        <UsernameField onChange={(event) => setUsername(event.target.value)} />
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
        <EndDateField />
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
