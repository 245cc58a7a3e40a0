"use client";

import { CircleMinus, ClockPlus, LockOpen, Undo2, X } from "lucide-react";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { Button, IconButton } from "@/ui/kit/button";
import type { Act } from "./seat-actions";
import type { Pupil } from "./use-board";

type SelectionBarProps = { chosen: Pupil[]; act: Act; onClear: () => void };

/** The actions for several pupils at once. Each is offered for those whom it applies to. */
export function SelectionBar({ chosen, act, onClear }: SelectionBarProps): ReactNode {
  const t = useTranslations("exams");
  const taking = chosen.filter(({ status }) => status !== "excused");
  const offers = [
    { action: "release", icon: LockOpen, pupils: taking.filter(({ seat }) => seat) },
    { action: "extraTime", icon: ClockPlus, pupils: taking },
    { action: "excuse", icon: CircleMinus, pupils: taking },
    { action: "include", icon: Undo2, pupils: chosen.filter(({ status }) => status === "excused") },
  ] as const;
  return (
    <div className="sticky bottom-20 z-10 flex animate-rise flex-wrap items-center gap-2 rounded-xl border bg-surface py-2 pr-2 pl-4 shadow-raised lg:bottom-4">
      <p className="mr-auto text-sm font-semibold">
        {t("board.selected", { count: chosen.length })}
      </p>
      {offers
        .filter(({ pupils }) => pupils.length > 0)
        .map(({ action, icon, pupils }) => (
          <Button key={action} size="sm" icon={icon} onClick={() => act(action, pupils)}>
            {t(`actions.${action}`)}
          </Button>
        ))}
      <IconButton label={t("board.clear")} icon={X} onClick={onClear} />
    </div>
  );
}
