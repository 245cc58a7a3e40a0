"use client";

import { X } from "lucide-react";
import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import { MAX_SELECTION } from "@/contract/limits";
import { MembershipButton } from "@/ui/groups/membership-button";
import { Button, IconButton } from "@/ui/kit/button";
import { SlipsButton } from "@/ui/slips/slips-button";
import { ACCESS_ACTIONS, type AccessChange } from "./access-dialog";
import { EndDateDialog } from "./end-date-dialog";

type SelectionBarProps = {
  userIds: string[];
  onChoose: (change: AccessChange) => void;
  onClear: () => void;
};

/** Actions for the selected users. It floats, so that ticking a row never moves the table. */
export function SelectionBar({ userIds, onChoose, onClear }: SelectionBarProps): ReactNode {
  const t = useTranslations("users");
  const [settingEndDate, setSettingEndDate] = useState(false);
  const tooMany = userIds.length > MAX_SELECTION;
  return (
    <section
      aria-label={t("bulk.label")}
      className="sticky bottom-20 z-10 flex flex-wrap items-center gap-2 rounded-xl border bg-surface p-3 shadow-raised lg:bottom-4"
    >
      <IconButton label={t("bulk.clear")} icon={X} onClick={onClear} />
      <p aria-live="polite" className="flex-1 basis-48 text-sm font-semibold">
        {t("bulk.selected", { count: userIds.length })}
        {tooMany && (
          <span className="block text-danger">{t("bulk.tooMany", { max: MAX_SELECTION })}</span>
        )}
      </p>
      {/* On a phone they scroll in one row, since wrapped they would cover a third of the screen. */}
      <div className="-m-1 flex gap-2 overflow-x-auto p-1 *:shrink-0 sm:contents">
        {(["add", "leave"] as const).map((action) => (
          <MembershipButton
            key={action}
            action={action}
            userIds={userIds}
            disabled={tooMany}
            onDone={onClear}
          />
        ))}
        <SlipsButton of={{ userIds }} size="sm" icon={undefined} disabled={tooMany} />
        {ACCESS_ACTIONS.map((action) => (
          <Button
            key={action}
            size="sm"
            disabled={tooMany}
            onClick={() => onChoose({ action, of: { userIds } })}
          >
            {t(`actions.${action}.label`)}
          </Button>
        ))}
        <Button size="sm" disabled={tooMany} onClick={() => setSettingEndDate(true)}>
          {t("endDate.open")}
        </Button>
      </div>
      {settingEndDate && (
        <EndDateDialog
          userIds={userIds}
          onClose={() => setSettingEndDate(false)}
          onDone={onClear}
        />
      )}
    </section>
  );
}
