"use client";

import { ChevronRight } from "lucide-react";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import type { Outputs } from "@/ui/api/client";
import { Badge } from "@/ui/kit/badge";

export type Member = Outputs["manage"]["users"]["list"]["items"][number];

/** The whole row is one button, which a thumb cannot miss. */
export function MemberRow({ member, onOpen }: { member: Member; onOpen: () => void }): ReactNode {
  const t = useTranslations("manage.badges");
  const { name, username, email, active, online, state } = member;
  const isLockedOut = state?.passwordDelayEndsAt || state?.secondFactorDelayEndsAt;
  return (
    <li>
      <button
        type="button"
        aria-haspopup="dialog"
        onClick={onOpen}
        className="flex w-full items-center gap-3 px-5 py-3 text-left -outline-offset-2 hover:bg-sunken"
      >
        <span className="min-w-0 flex-1 wrap-anywhere">
          <span className="flex flex-wrap items-center gap-x-2 gap-y-1 font-medium">
            <span translate="no">{name}</span>
            {online && (
              <Badge tone="success" dot>
                {t("online")}
              </Badge>
            )}
            {isLockedOut && <Badge tone="danger">{t("lockedOut")}</Badge>}
            {!active && <Badge>{t("disabled")}</Badge>}
            {state?.expired && <Badge>{t("expired")}</Badge>}
            {state?.password === "temporary" && <Badge tone="warning">{t("temporary")}</Badge>}
          </span>
          <span translate="no" className="block text-sm text-muted">
            {username ?? email}
          </span>
        </span>
        <ChevronRight className="text-muted" />
      </button>
    </li>
  );
}
