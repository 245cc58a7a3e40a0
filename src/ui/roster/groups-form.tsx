"use client";

import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import { MAX_GROUP_NAME_LENGTH } from "@/contract/limits";
import type { RosterPreview } from "@/contract/roster";
import { Badge } from "@/ui/kit/badge";
import { Button } from "@/ui/kit/button";
import { Section } from "@/ui/kit/card";
import { Checkbox } from "@/ui/kit/choice";
import { TextField } from "@/ui/kit/field";
import { type AnswerFormProps, chooseRoleGroup } from "./answers";

const GROUPS_SHOWN = 40;

function GroupList({ groups, newGroups }: RosterPreview): ReactNode {
  const t = useTranslations("roster");
  const [wantsAll, setWantsAll] = useState(false);
  const shown = wantsAll ? groups : groups.slice(0, GROUPS_SHOWN);
  const created = new Set(newGroups);
  return (
    <>
      <ul className="grid gap-x-4 gap-y-2 text-sm sm:grid-cols-2 lg:grid-cols-3">
        {shown.map(({ name, count }) => (
          <li key={name} className="flex items-center gap-2 wrap-anywhere">
            <span>{t("values.label", { value: name, count })}</span>
            {created.has(name) && <Badge tone="success">{t("groups.new")}</Badge>}
          </li>
        ))}
      </ul>
      {shown.length < groups.length && (
        <div>
          <Button size="sm" onClick={() => setWantsAll(true)}>
            {t("groups.showAll", { count: groups.length })}
          </Button>
        </div>
      )}
    </>
  );
}

/** Lists the groups that the file names, and lets its roles become groups too. */
export function GroupsForm({ preview, options, disabled, onChange }: AnswerFormProps): ReactNode {
  const t = useTranslations("roster");
  const roles = preview.values.find(({ field }) => field === "role")?.values;
  if (!roles && preview.groups.length === 0) return null;
  return (
    <Section title={t("groups.title")} description={t("groups.description")}>
      <fieldset disabled={disabled} className="flex min-w-0 flex-col gap-4">
        {roles && (
          <Checkbox
            label={t("groups.fromRoles")}
            hint={t("groups.fromRolesHint")}
            checked={!!options.rolesAsGroups}
            onChange={({ target }) => onChange({ ...options, rolesAsGroups: target.checked })}
          />
        )}
        {options.rolesAsGroups && (
          <div className="grid gap-4 sm:grid-cols-2 lg:grid-cols-3">
            {roles?.map(
              ({ value, groups }) =>
                groups && (
                  <TextField
                    key={value}
                    label={t("groups.ofRole", { role: value || t("values.empty") })}
                    maxLength={MAX_GROUP_NAME_LENGTH}
                    defaultValue={groups.join("; ")}
                    // Each change uploads the file again, so it waits until the name is typed.
                    onBlur={({ target }) => {
                      if (target.value !== groups.join("; "))
                        onChange(chooseRoleGroup(options, value, target.value));
                    }}
                  />
                ),
            )}
          </div>
        )}
        {preview.groups.length > 0 && <GroupList {...preview} />}
      </fieldset>
    </Section>
  );
}
