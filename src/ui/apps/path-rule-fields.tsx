"use client";

import { Trash2 } from "lucide-react";
import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import { MAX_RULE_PATH_LENGTH } from "@/contract/limits";
import { GroupPicker } from "@/ui/groups/pickers";
import { Button, IconButton } from "@/ui/kit/button";
import { Checkbox } from "@/ui/kit/choice";
import { Field, Select, TextField } from "@/ui/kit/field";
import { Notice } from "@/ui/kit/notice";
import type { App } from "./app-form";

export type DraftRule = App["pathRules"][number] & { key: number; isNew: boolean };

type Props = { index: number; rule: DraftRule; onChange: (changes: Partial<DraftRule>) => void };

const ACCESS_OPTIONS = ["admins", "groups", "users", "open", null] as const;

/** One rule's fields. Each is named by its place in the input, so that a refusal finds it. */
export function PathRuleFields(props: Props & { onRemove: () => void }): ReactNode {
  const t = useTranslations("apps.pathRules");
  const { index, rule, onChange, onRemove } = props;
  const number = index + 1;
  return (
    <fieldset
      aria-label={t("rule", { number })}
      className="relative flex min-w-0 flex-col gap-3 rounded-lg border p-3"
    >
      <div className="grid gap-3 pr-10 sm:grid-cols-2">
        <TextField
          label={t("path")}
          name={`pathRules.${index}.path`}
          placeholder={t("pathExample")}
          required
          maxLength={MAX_RULE_PATH_LENGTH}
          autoFocus={rule.isNew}
          autoComplete="off"
          autoCapitalize="none"
          spellCheck={false}
          value={rule.path}
          onChange={(event) => onChange({ path: event.target.value })}
        />
        <Select
          label={t("who")}
          name={`pathRules.${index}.access`}
          value={rule.access ?? ""}
          onChange={(event) => onChange({ access: ACCESS_OPTIONS[event.target.selectedIndex] })}
        >
          {ACCESS_OPTIONS.map((access) => (
            <option key={access} value={access ?? ""}>
              {t(`access.${access ?? "inherited"}`)}
            </option>
          ))}
        </Select>
      </div>
      {rule.access === "groups" && <RuleGroups {...props} />}
      {rule.access === "open" && /^\/\*?$/.test(rule.path.trim()) && (
        <Notice tone="warning">{t("opensAll")}</Notice>
      )}
      <Checkbox
        label={t("background")}
        hint={t("backgroundHint")}
        checked={rule.background}
        onChange={(event) => onChange({ background: event.target.checked })}
      />
      <IconButton
        label={t("remove", { number })}
        icon={Trash2}
        className="absolute top-10 right-2"
        onClick={onRemove}
      />
    </fieldset>
  );
}

/** The rule's groups by name, with a list to choose from that opens on request. */
function RuleGroups({ index, rule, onChange }: Props): ReactNode {
  const t = useTranslations("apps.pathRules");
  const [choosing, setChoosing] = useState(rule.groupIds.length === 0);
  const allDeleted = rule.groups.length === 0 && rule.groupIds.length > 0;
  const names = rule.groups.map(({ name }) => name).join(" · ");
  return (
    <Field label={t("chooseGroups")} hideLabel>
      {(control) => (
        <>
          <div className="flex flex-wrap items-center gap-x-3 gap-y-1.5 text-sm wrap-anywhere">
            <Button
              {...control}
              name={`pathRules.${index}.groupIds`}
              size="sm"
              aria-expanded={choosing}
              onClick={() => setChoosing(!choosing)}
            >
              {t("chooseGroups")}
            </Button>
            {allDeleted ? <span className="text-warning">{t("groupsDeleted")}</span> : names}
          </div>
          {choosing && (
            <GroupPicker
              chosen={rule.groups}
              onChange={(groups) => onChange({ groups, groupIds: groups.map(({ id }) => id) })}
            />
          )}
        </>
      )}
    </Field>
  );
}
