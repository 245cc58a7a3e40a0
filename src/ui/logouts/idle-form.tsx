"use client";

import { useMutation } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import type { OidcSettings } from "@/contract/oidc";
import { trpc } from "@/ui/api/client";
import { Button } from "@/ui/kit/button";
import { ErrorNotice } from "@/ui/kit/error-notice";
import { Actions, Form } from "@/ui/kit/form";
import { showToast } from "@/ui/kit/toast";
import { IdleSelect } from "./idle-select";

export function IdleForm({ appId, oidc }: { appId: string; oidc: OidcSettings }): ReactNode {
  const t = useTranslations();
  const update = useMutation(
    trpc.admin.apps.update.mutationOptions({ onSuccess: () => showToast(t("apps.form.saved")) }),
  );

  return (
    <Form
      onSubmit={(field) =>
        update.mutate({ appId, oidc: { ...oidc, minIdleSeconds: Number(field("minIdleSeconds")) } })
      }
    >
      <IdleSelect stored={oidc.minIdleSeconds} />
      <ErrorNotice error={update.error} />
      <Actions>
        <Button type="submit" busy={update.isPending}>
          {t("common.save")}
        </Button>
      </Actions>
    </Form>
  );
}
