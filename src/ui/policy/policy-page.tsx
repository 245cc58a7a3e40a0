"use client";

import { useMutation, useQuery } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import type { Policy } from "@/contract/policy";
import { trpc } from "@/ui/api/client";
import { Button } from "@/ui/kit/button";
import { Section } from "@/ui/kit/card";
import { ErrorNotice } from "@/ui/kit/error-notice";
import { Form } from "@/ui/kit/form";
import { Page } from "@/ui/kit/page";
import { QueryState } from "@/ui/kit/states";
import { showToast } from "@/ui/kit/toast";
import { type Entry, findProblem, toEntry, toValue } from "./entries";
import { POLICY_FIELDS, POLICY_GROUPS, POLICY_KEYS } from "./fields";
import { PolicyField } from "./policy-field";

export function PolicyPage(): ReactNode {
  const t = useTranslations("policy");
  const policy = useQuery(trpc.admin.policy.get.queryOptions());
  return (
    <Page title={t("title")} description={t("description")}>
      <QueryState query={policy}>{(saved) => <PolicyForm saved={saved} />}</QueryState>
    </Page>
  );
}

/** The policy form. It sends only changed keys, so as not to undo another admin's changes. */
function PolicyForm({ saved }: { saved: Policy }): ReactNode {
  const t = useTranslations("policy");
  const [edits, setEdits] = useState<Partial<Record<keyof Policy, Entry>>>({});
  const [showProblems, setShowProblems] = useState(false);
  const changes = POLICY_KEYS.flatMap((key) => {
    const value = edits[key] ? toValue(key, edits[key]) : saved[key];
    return value === saved[key] ? [] : [{ key, value, problem: findProblem(key, value) }];
  });
  const update = useMutation(
    trpc.admin.policy.update.mutationOptions({
      onSuccess: (policy, _input, _result, { client }) => {
        client.setQueryData(trpc.admin.policy.get.queryKey(), policy);
        startAfresh();
        showToast(t("saved"));
      },
    }),
  );

  function startAfresh(): void {
    setEdits({});
    setShowProblems(false);
  }

  function discard(): void {
    startAfresh();
    update.reset();
  }

  function save(form: HTMLFormElement): void {
    const wrong = changes.find(({ problem }) => problem);
    setShowProblems(!!wrong);
    if (wrong) form.querySelector<HTMLElement>(`[name=${wrong.key}]`)?.focus();
    else update.mutate(Object.fromEntries(changes.map(({ key, value }) => [key, value])));
  }

  const problems = new Map(showProblems ? changes.map(({ key, problem }) => [key, problem]) : []);
  return (
    <Form noValidate onSubmit={(_field, form) => save(form)} className="gap-6">
      {POLICY_GROUPS.map((group) => (
        <Section key={group} title={t(`groups.${group}`)}>
          <div className="grid gap-x-8 gap-y-6 md:grid-cols-2">
            {POLICY_KEYS.filter((key) => POLICY_FIELDS[key].group === group).map((key) => (
              <PolicyField
                key={key}
                name={key}
                entry={edits[key] ?? toEntry(key, saved[key])}
                problem={problems.get(key)}
                onChange={(entry) => setEdits({ ...edits, [key]: entry })}
              />
            ))}
          </div>
        </Section>
      ))}
      {changes.length > 0 && (
        <div className="sticky bottom-20 z-10 flex flex-col gap-3 rounded-xl border bg-surface p-3 shadow-raised lg:bottom-4">
          <ErrorNotice error={update.error} />
          <div className="flex flex-wrap items-center justify-end gap-2">
            <p aria-live="polite" className="flex-1 basis-40 pl-2 text-sm font-semibold">
              {t("unsaved", { count: changes.length })}
            </p>
            <Button onClick={discard}>{t("discard")}</Button>
            <Button type="submit" busy={update.isPending}>
              {t("save")}
            </Button>
          </div>
        </div>
      )}
    </Form>
  );
}
