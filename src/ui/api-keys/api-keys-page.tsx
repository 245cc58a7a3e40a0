"use client";

import { useQuery } from "@tanstack/react-query";
import { KeyRound, Plus } from "lucide-react";
import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import { trpc } from "@/ui/api/client";
import { Button } from "@/ui/kit/button";
import { Card } from "@/ui/kit/card";
import { Page } from "@/ui/kit/page";
import { Pager, usePaging } from "@/ui/kit/paging";
import { Rows } from "@/ui/kit/rows";
import { EmptyState, QueryState } from "@/ui/kit/states";
import { CreateKeyDialog } from "./create-dialog";
import { KeyRow } from "./key-row";

export function ApiKeysPage(): ReactNode {
  const t = useTranslations("apiKeys");
  const paging = usePaging();
  const keys = useQuery(trpc.admin.keys.list.queryOptions({ cursor: paging.cursor }));
  const [creating, setCreating] = useState(false);

  const create = (
    <Button variant="primary" icon={Plus} onClick={() => setCreating(true)}>
      {t("create")}
    </Button>
  );
  const empty = (
    <EmptyState icon={KeyRound} title={t("emptyTitle")} description={t("emptyDescription")} />
  );
  return (
    <Page title={t("title")} description={t("description")} actions={create}>
      <Card flush>
        <QueryState query={keys} empty={empty}>
          {({ items }) => (
            <Rows>
              {items.map((apiKey) => (
                <KeyRow key={apiKey.id} apiKey={apiKey} />
              ))}
            </Rows>
          )}
        </QueryState>
        <Pager paging={paging} nextCursor={keys.data?.nextCursor} />
      </Card>
      {creating && <CreateKeyDialog onClose={() => setCreating(false)} />}
    </Page>
  );
}
