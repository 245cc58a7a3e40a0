"use client";

import { useMutation, useQuery } from "@tanstack/react-query";
import { AppWindow, Pencil, SearchX, Trash2 } from "lucide-react";
import { useParams, useRouter } from "next/navigation";
import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import type { GroupLabel } from "@/contract/groups";
import { trpc } from "@/ui/api/client";
import { readFailure } from "@/ui/api/failure";
import { Button, ButtonLink } from "@/ui/kit/button";
import { Card, Section } from "@/ui/kit/card";
import { ConfirmDialog } from "@/ui/kit/confirm-dialog";
import { Page } from "@/ui/kit/page";
import { Row, Rows } from "@/ui/kit/rows";
import { EmptyState, QueryState } from "@/ui/kit/states";
import { showToast } from "@/ui/kit/toast";
import { DirectoryNotice } from "@/ui/scim/ownership";
import { SlipsButton } from "@/ui/slips/slips-button";
import { ManagersSection } from "./managers-section";
import { MembersSection } from "./members-section";
import { RenameDialog } from "./name-dialogs";
import { OverridesSection } from "./overrides-section";

export function GroupPage(): ReactNode {
  const t = useTranslations("groups");
  const { id: groupId } = useParams<{ id: string }>();
  const query = useQuery(trpc.admin.groups.get.queryOptions({ groupId }));
  const back = { href: "/admin/groups", label: t("title") };

  const { reason } = readFailure(query.error);
  if (reason === "not_found" || reason === "invalid_input") {
    return (
      <Page title={t("group")} back={back}>
        <Card flush>
          <EmptyState icon={SearchX} title={t("notFound")} description={t("notFoundHint")} />
        </Card>
      </Page>
    );
  }

  const group = query.data;
  return (
    <Page
      title={group?.name ?? t("group")}
      back={back}
      description={group && t("memberCount", { count: group.memberCount })}
      actions={group && <GroupActions group={group} />}
    >
      <QueryState query={query}>
        {(loaded) => (
          <>
            <DirectoryNotice directory={loaded.directory} of="group" />
            <MembersSection group={loaded} />
            <div className="grid gap-6 md:grid-cols-2">
              <ManagersSection group={loaded} managers={loaded.managers} />
              <AppsSection apps={loaded.apps} />
            </div>
            <OverridesSection group={loaded} />
          </>
        )}
      </QueryState>
    </Page>
  );
}

function GroupActions({ group }: { group: GroupLabel }): ReactNode {
  const t = useTranslations();
  const router = useRouter();
  const [opened, setOpened] = useState<"rename" | "delete">();
  const close = (): void => setOpened(undefined);
  const remove = useMutation(
    trpc.admin.groups.delete.mutationOptions({
      // Reloading this page's group would only find it gone.
      meta: { refresh: false },
      onSuccess: () => {
        showToast(t("groups.remove.done"));
        router.replace("/admin/groups");
      },
    }),
  );
  return (
    <>
      <SlipsButton of={{ groupId: group.id }} />
      <Button icon={Pencil} onClick={() => setOpened("rename")}>
        {t("groups.rename.open")}
      </Button>
      <Button variant="danger-outline" icon={Trash2} onClick={() => setOpened("delete")}>
        {t("common.delete")}
      </Button>
      {opened === "rename" && <RenameDialog group={group} onClose={close} />}
      <ConfirmDialog
        open={opened === "delete"}
        onClose={close}
        title={t("groups.remove.title", { name: group.name })}
        description={t("groups.remove.description")}
        confirmLabel={t("common.delete")}
        danger
        onConfirm={() => remove.mutateAsync({ groupId: group.id })}
      />
    </>
  );
}

function AppsSection({ apps }: { apps: Array<{ id: string; name: string }> }): ReactNode {
  const t = useTranslations("groups.apps");
  const open = (
    <ButtonLink size="sm" href="/admin/apps">
      {t("open")}
    </ButtonLink>
  );
  return (
    <Section title={t("title")} description={t("description")} actions={open} flush>
      {apps.length === 0 ? (
        <EmptyState icon={AppWindow} title={t("empty")} />
      ) : (
        <Rows>
          {apps.map(({ id, name }) => (
            <Row key={id} icon={AppWindow} title={name} />
          ))}
        </Rows>
      )}
    </Section>
  );
}
