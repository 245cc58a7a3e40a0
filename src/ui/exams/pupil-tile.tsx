"use client";

import { CircleMinus, ClockPlus, LockOpen, Undo2 } from "lucide-react";
import { memo, type ReactNode } from "react";
import { useTranslations } from "use-intl";
import { Button } from "@/ui/kit/button";
import { Checkbox } from "@/ui/kit/choice";
import { joinClasses } from "@/ui/kit/classes";
import { Menu } from "@/ui/kit/menu";
import { useFormatTime } from "@/ui/kit/time";
import { Place } from "./place";
import type { Act } from "./seat-actions";
import { STATUS_LOOKS } from "./status-look";
import type { Pupil } from "./use-board";

type PupilProps = { pupil: Pupil; act: Act };

const holdsSeat = ({ seat, status }: Pupil): boolean => seat !== null && status !== "finished";

export function ReleaseButton({
  pupil,
  act,
  primary,
}: PupilProps & { primary?: boolean }): ReactNode {
  const t = useTranslations("exams.actions");
  return (
    <Button
      variant={primary ? "primary" : "secondary"}
      size={primary ? "md" : "sm"}
      icon={LockOpen}
      aria-label={t("releaseFor", { name: pupil.name })}
      onClick={() => act("release", [pupil])}
    >
      {t("release")}
    </Button>
  );
}

export function PupilMenu({ pupil, act }: PupilProps): ReactNode {
  const t = useTranslations("exams");
  const item = (action: Parameters<Act>[0]) => ({
    label: t(`actions.${action}`),
    onSelect: () => act(action, [pupil]),
  });
  const items =
    pupil.status === "excused"
      ? [{ ...item("include"), icon: Undo2 }]
      : [
          holdsSeat(pupil) && { ...item("release"), icon: LockOpen },
          { ...item("extraTime"), icon: ClockPlus },
          { ...item("excuse"), icon: CircleMinus },
        ];
  return <Menu label={t("board.actionsFor", { name: pupil.name })} items={items} />;
}

function Details({ pupil }: { pupil: Pupil }): ReactNode {
  const t = useTranslations("exams.tile");
  const formatTime = useFormatTime();
  const { seat, waiting, quiet, sharesBrowserWith, extraMinutes: minutes, status } = pupil;
  return (
    <div className="flex flex-col text-xs/5 text-muted empty:hidden">
      {seat && <Place place={seat} />}
      {waiting && (
        <span>
          {t("waiting")} <Place place={waiting} />
        </span>
      )}
      <div className="flex flex-col font-semibold text-ink empty:hidden">
        {quiet?.signedOut && (
          <span>{t("signedOut", { time: formatTime(quiet.since, "time") })}</span>
        )}
        {pupil.disabled && <span>{t("disabled")}</span>}
        {sharesBrowserWith.length > 0 && (
          <span>{t("shares", { names: sharesBrowserWith.join(", ") })}</span>
        )}
        {minutes > 0 && status !== "excused" && (
          <span>{t("extra", { minutes, time: formatTime(pupil.endsAt, "time") })}</span>
        )}
      </div>
    </div>
  );
}

type PupilTileProps = PupilProps & {
  /** For reading across a room: the name and status only, with no IP address. */
  large: boolean;
  selected: boolean;
  onSelect: (userIds: string[], selected: boolean) => void;
};

export const PupilTile = memo(function PupilTile(props: PupilTileProps): ReactNode {
  const { pupil, act, large, selected, onSelect } = props;
  const t = useTranslations();
  const formatTime = useFormatTime();
  const { userId, name, status } = pupil;
  const { icon: Icon, tile, text } = STATUS_LOOKS[status];
  const since = pupil.quiet?.since ?? (status === "seated" && pupil.seat?.since);
  const hasControls = !large && status !== "exempt";
  return (
    <li
      className={joinClasses(
        "flex min-w-0 flex-col gap-0.5 rounded-xl border px-3 py-2.5",
        tile,
        selected && "outline-2 outline-accent",
      )}
    >
      <div className="flex items-start gap-2">
        {hasControls && (
          <Checkbox
            label={t("common.select", { name })}
            hideLabel
            checked={selected}
            onChange={(event) => onSelect([userId], event.target.checked)}
          />
        )}
        <h3
          className={joinClasses(
            "min-w-0 flex-1 font-semibold",
            large ? "text-2xl/7" : "text-base/5.5",
          )}
        >
          {name}
        </h3>
        {hasControls && (
          <div className="-my-1.5 -mr-2">
            <PupilMenu pupil={pupil} act={act} />
          </div>
        )}
      </div>
      <p
        className={joinClasses(
          "flex flex-wrap items-center gap-x-1.5 font-semibold",
          text,
          large ? "text-xl" : "text-sm",
        )}
      >
        <Icon className={large ? "size-6" : undefined} />
        {t(`exams.status.${status}`)}
        {since && !large && !pupil.quiet?.signedOut && (
          <span className="font-normal">
            {t("exams.tile.since", { time: formatTime(since, "time") })}
          </span>
        )}
      </p>
      {!large && <Details pupil={pupil} />}
      {!large && status === "quiet" && (
        <div className="mt-auto pt-1.5">
          <ReleaseButton pupil={pupil} act={act} />
        </div>
      )}
    </li>
  );
});
