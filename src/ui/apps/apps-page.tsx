"use client";

import { useQuery } from "@tanstack/react-query";
import { AppWindow, Plus } from "lucide-react";
import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import { trpc } from "@/ui/api/client";
import { Button } from "@/ui/kit/button";
import { Card } from "@/ui/kit/card";
import { Page } from "@/ui/kit/page";
import { Pager, usePaging } from "@/ui/kit/paging";
import { Rows } from "@/ui/kit/rows";
import { EmptyState, QueryState } from "@/ui/kit/states";
import { SigningKeysSection } from "@/ui/oidc/signing-keys-section";
import { type App, RegisterDialog } from "./app-form";
import { AppRow } from "./app-row";
import { type Credentials, CredentialsDialog } from "./credentials-dialog";
import { SetupDialog } from "./setup-dialog";

export function AppsPage(): ReactNode {
  const t = useTranslations("apps");
  const paging = usePaging();
  const apps = useQuery(trpc.admin.apps.list.queryOptions({ cursor: paging.cursor }));
  const [registering, setRegistering] = useState(false);
  const [credentials, setCredentials] = useState<Credentials>();
  const [settingUp, setSettingUp] = useState<App>();

  const register = (
    <Button variant="primary" icon={Plus} onClick={() => setRegistering(true)}>
      {t("register")}
    </Button>
  );
  const empty = (
    <EmptyState icon={AppWindow} title={t("emptyTitle")} description={t("emptyDescription")} />
  );
  return (
    <Page title={t("title")} description={t("description")} actions={register}>
      <Card flush>
        <QueryState query={apps} empty={empty}>
          {({ items }) => (
            <Rows>
              {items.map((app) => (
                <AppRow key={app.id} app={app} onSetUp={setSettingUp} onSecret={setCredentials} />
              ))}
            </Rows>
          )}
        </QueryState>
        <Pager paging={paging} nextCursor={apps.data?.nextCursor} />
      </Card>
      <SigningKeysSection />
      {registering && (
        <RegisterDialog onClose={() => setRegistering(false)} onRegistered={setCredentials} />
      )}
      {credentials && (
        <CredentialsDialog
          {...credentials}
          onClose={() => setCredentials(undefined)}
          onSetUp={setSettingUp}
        />
      )}
      {settingUp && <SetupDialog app={settingUp} onClose={() => setSettingUp(undefined)} />}
    </Page>
  );
}
