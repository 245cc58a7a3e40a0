"use client";

import { useMutation } from "@tanstack/react-query";
import { useParams, useRouter } from "next/navigation";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { titleOf } from "@/contract/work-sessions/model";
import { trpc } from "@/ui/api/client";
import { Page } from "@/ui/kit/page";
import { WorkSessionLoader } from "./loader";
import { SettingsForm } from "./settings-form";

export function NewPage(): ReactNode {
  const t = useTranslations("workSessions");
  const router = useRouter();
  const create = useMutation(
    trpc.session.create.mutationOptions({
      onSuccess: ({ id }) => router.replace(`/sessions/${id}`),
    }),
  );
  return (
    <Page title={t("new")} back={{ href: "/sessions", label: t("title") }}>
      <SettingsForm
        saving={create}
        onSave={create.mutate}
        saveLabel={t("create")}
        cancelHref="/sessions"
      />
    </Page>
  );
}

export function EditPage(): ReactNode {
  const t = useTranslations();
  const router = useRouter();
  const { id } = useParams<{ id: string }>();
  const href = `/sessions/${id}`;
  const update = useMutation(
    trpc.session.update.mutationOptions({ onSuccess: () => router.replace(href) }),
  );
  return (
    <WorkSessionLoader view={{ id, isOwner: true }}>
      {(workSession) => (
        <Page title={t("workSessions.edit")} back={{ href, label: titleOf(workSession) }}>
          <SettingsForm
            initial={workSession}
            saving={update}
            onSave={(settings) => update.mutate({ id, ...settings })}
            saveLabel={t("common.save")}
            cancelHref={href}
          />
        </Page>
      )}
    </WorkSessionLoader>
  );
}
