"use client";

import { useMutation } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import type { UserChanges } from "@/contract/admin-users";
import { MAX_EMAIL_LENGTH, MAX_NAME_LENGTH } from "@/contract/limits";
import type { Role } from "@/contract/users";
import { trpc } from "@/ui/api/client";
import { useCurrentUser } from "@/ui/browser-sessions/context";
import { Button } from "@/ui/kit/button";
import { Section } from "@/ui/kit/card";
import { ErrorNotice } from "@/ui/kit/error-notice";
import { EmailField, Select, TextField } from "@/ui/kit/field";
import { Actions, Form } from "@/ui/kit/form";
import { showToast } from "@/ui/kit/toast";
import { NamePartFields } from "./name-part-fields";
import { RoleOptions } from "./role-options";
import type { UserDetails } from "./status-badges";
import { UsernameField } from "./username-field";

type LimitMode = "policy" | "none" | "own";
type Edits = Pick<
  UserChanges,
  "name" | "givenName" | "familyName" | "email" | "username" | "role"
> & {
  limit?: { mode: LimitMode; count: string };
};

function toLimitFields(limit: number | null): NonNullable<Edits["limit"]> {
  if (limit) return { mode: "own", count: String(limit) };
  return { mode: limit === null ? "policy" : "none", count: "2" };
}

/** The update's input: only the edited fields, so as not to undo another admin's changes. */
function toChanges({ limit, ...rest }: Edits): Omit<UserChanges, "endsAt"> {
  const maxBrowserSessions =
    limit && { policy: null, none: 0, own: Number(limit.count) }[limit.mode];
  return { ...rest, maxBrowserSessions };
}

export function ProfileSection({ user }: { user: UserDetails }): ReactNode {
  const t = useTranslations();
  const own = useCurrentUser().id === user.id;
  const [edits, setEdits] = useState<Edits>({});
  const edit = (more: Edits): void => setEdits({ ...edits, ...more });
  const shown = { ...user, limit: toLimitFields(user.maxBrowserSessions), ...edits };
  const update = useMutation(
    trpc.admin.users.update.mutationOptions({
      onSuccess: (saved, _input, _result, { client }) => {
        const key = trpc.admin.users.get.queryKey({ userId: user.id });
        client.setQueryData(key, { ...user, ...saved });
        setEdits({});
        showToast(t("common.saved"));
      },
    }),
  );

  return (
    <Section title={t("users.profile.title")}>
      <Form onSubmit={() => update.mutate({ userId: user.id, ...toChanges(edits) })}>
        <TextField
          label={t("common.name")}
          name="name"
          value={shown.name}
          onChange={(event) => edit({ name: event.target.value })}
          autoComplete="off"
          maxLength={MAX_NAME_LENGTH}
          required
        />
        <NamePartFields user={shown} onChange={edit} />
        <EmailField
          label={t("common.email")}
          name="email"
          hint={
            user.pendingEmail
              ? t("users.profile.pendingEmail", { email: user.pendingEmail })
              : t("users.profile.emailHint")
          }
          value={shown.email ?? ""}
          onChange={(event) => edit({ email: event.target.value || null })}
          autoComplete="off"
          maxLength={MAX_EMAIL_LENGTH}
        />
        <UsernameField
          value={shown.username ?? ""}
          onChange={(event) => edit({ username: event.target.value || null })}
        />
        <Select
          label={t("users.role")}
          name="role"
          hint={own && shown.role !== "admin" && t("users.profile.ownRole")}
          value={shown.role}
          onChange={(event) => edit({ role: event.target.value as Role })}
        >
          <RoleOptions />
        </Select>
        <div className="flex gap-4">
          <Select
            label={t("users.profile.limit")}
            hint={t("users.profile.limitHint")}
            value={shown.limit.mode}
            onChange={(event) =>
              edit({ limit: { ...shown.limit, mode: event.target.value as LimitMode } })
            }
            className="flex-1"
          >
            <option value="policy">{t("users.profile.limitPolicy")}</option>
            <option value="own">{t("users.profile.limitOwn")}</option>
            <option value="none">{t("policy.noLimit")}</option>
          </Select>
          {shown.limit.mode === "own" && (
            <TextField
              label={t("users.profile.limitCount")}
              name="maxBrowserSessions"
              type="number"
              min={1}
              required
              value={shown.limit.count}
              onChange={(event) => edit({ limit: { mode: "own", count: event.target.value } })}
              className="w-32"
            />
          )}
        </div>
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
