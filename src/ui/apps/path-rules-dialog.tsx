"use client";

import { useMutation } from "@tanstack/react-query";
import { Plus } from "lucide-react";
import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import { MAX_PATH_RULES } from "@/contract/limits";
import { trpc } from "@/ui/api/client";
import { Button } from "@/ui/kit/button";
import { Dialog } from "@/ui/kit/dialog";
import { ErrorNotice } from "@/ui/kit/error-notice";
import { Actions, Form } from "@/ui/kit/form";
import { showToast } from "@/ui/kit/toast";
import type { App } from "./app-form";
import { type DraftRule, PathRuleFields } from "./path-rule-fields";

const NEW_RULE = { path: "", access: "admins", background: false, isNew: true } as const;

export function PathRulesDialog({ app, onClose }: { app: App; onClose: () => void }): ReactNode {
  const t = useTranslations();
  const [rules, setRules] = useState<DraftRule[]>(() =>
    app.pathRules.map((rule, key) => ({ ...rule, key, isNew: false })),
  );
  const update = useMutation(
    trpc.admin.apps.update.mutationOptions({
      onSuccess: () => {
        onClose();
        showToast(t("apps.pathRules.saved"));
      },
    }),
  );

  function add(): void {
    const key = (rules.at(-1)?.key ?? 0) + 1;
    setRules([...rules, { ...NEW_RULE, key, groupIds: [], groups: [] }]);
  }

  function save(): void {
    const pathRules = rules.map(({ path, access, groupIds, background }) => ({
      path,
      access,
      groupIds: access === "groups" ? groupIds : [],
      background,
    }));
    update.mutate({ appId: app.id, pathRules });
  }

  return (
    <Dialog
      wide
      title={t("apps.pathRules.title", { name: app.name })}
      description={t("apps.pathRules.description")}
      onClose={onClose}
    >
      <Form onSubmit={save}>
        {rules.length === 0 && <p className="text-sm text-muted">{t("apps.pathRules.empty")}</p>}
        {rules.map((rule, index) => (
          <PathRuleFields
            key={rule.key}
            index={index}
            rule={rule}
            onChange={(changes) => setRules(rules.with(index, { ...rule, ...changes }))}
            onRemove={() => setRules(rules.toSpliced(index, 1))}
          />
        ))}
        <Button
          icon={Plus}
          className="self-start"
          disabled={rules.length >= MAX_PATH_RULES}
          onClick={add}
        >
          {t("apps.pathRules.add")}
        </Button>
        <ErrorNotice error={update.error} />
        <Actions>
          <Button onClick={onClose}>{t("common.cancel")}</Button>
          <Button type="submit" busy={update.isPending}>
            {t("common.save")}
          </Button>
        </Actions>
      </Form>
    </Dialog>
  );
}
