"use client";

import { useMutation, useQuery } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import { GROUP_POLICY_KEYS, type Group, type GroupPolicyKey } from "@/contract/groups";
import type { Policy } from "@/contract/policy";
import { trpc } from "@/ui/api/client";
import { Button } from "@/ui/kit/button";
import { Section } from "@/ui/kit/card";
import { Switch } from "@/ui/kit/choice";
import { ErrorNotice } from "@/ui/kit/error-notice";
import { Actions, Form } from "@/ui/kit/form";
import { QueryState } from "@/ui/kit/states";
import { showToast } from "@/ui/kit/toast";
import { type Entry, findProblem, toEntry, toValue } from "@/ui/policy/entries";
import { useFormatPolicyValue } from "@/ui/policy/format-value";
import { PolicyField } from "@/ui/policy/policy-field";

type OverridingGroup = Pick<Group, "id" | "policy">;

/** What the admin has changed. Null is an override that was switched off. */
type Edits = Partial<Record<GroupPolicyKey, Entry | null>>;

export function OverridesSection({ group }: { group: OverridingGroup }): ReactNode {
  const t = useTranslations("groups.policy");
  const policy = useQuery(trpc.admin.policy.get.queryOptions());
  return (
    <Section title={t("title")} description={t("description")}>
      <QueryState query={policy}>
        {(loaded) => <OverridesForm group={group} policy={loaded} />}
      </QueryState>
    </Section>
  );
}

function OverridesForm({ group, policy }: { group: OverridingGroup; policy: Policy }): ReactNode {
  const t = useTranslations();
  const formatValue = useFormatPolicyValue();
  const [edits, setEdits] = useState<Edits>({});
  const [showProblems, setShowProblems] = useState(false);
  const update = useMutation(
    trpc.admin.groups.update.mutationOptions({
      onSuccess: (saved, _input, _result, { client }) => {
        const key = trpc.admin.groups.get.queryKey({ groupId: group.id });
        client.setQueryData(key, (before) => before && { ...before, ...saved });
        setEdits({});
        showToast(t("groups.policy.saved"));
      },
    }),
  );

  const fields = GROUP_POLICY_KEYS.map((key) => {
    const saved = group.policy[key];
    const { [key]: entry = saved === undefined ? null : toEntry(key, saved) } = edits;
    const value = entry ? toValue(key, entry) : undefined;
    return {
      key,
      entry,
      value,
      problem: value === undefined ? undefined : findProblem(key, value),
    };
  });

  function save(form: HTMLFormElement): void {
    const wrong = fields.find(({ problem }) => problem);
    setShowProblems(!!wrong);
    const overrides = Object.fromEntries(fields.map(({ key, value }) => [key, value]));
    if (wrong) form.querySelector<HTMLElement>(`[name=${wrong.key}]`)?.focus();
    else update.mutate({ groupId: group.id, policy: overrides });
  }

  return (
    <Form noValidate onSubmit={(_field, form) => save(form)}>
      {fields.map(({ key, entry, problem }) => {
        const note = t("groups.policy.server", { value: formatValue(key, policy[key]) });
        const edit = (changed: Entry | null): void => setEdits({ ...edits, [key]: changed });
        return (
          <div key={key} className="flex flex-col gap-3">
            <Switch
              label={t("groups.policy.override", { field: t(`policy.fields.${key}.label`) })}
              hint={!entry && note}
              checked={!!entry}
              onChange={(event) => edit(event.target.checked ? toEntry(key, policy[key]) : null)}
            />
            {entry && (
              <div className="sm:pl-12">
                <PolicyField
                  name={key}
                  entry={entry}
                  problem={showProblems ? problem : undefined}
                  note={note}
                  onChange={edit}
                />
              </div>
            )}
          </div>
        );
      })}
      <ErrorNotice error={update.error} />
      <Actions>
        <Button type="submit" busy={update.isPending}>
          {t("groups.policy.save")}
        </Button>
      </Actions>
    </Form>
  );
}
