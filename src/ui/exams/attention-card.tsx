"use client";

import { Check, CopyX, OctagonAlert, UsersRound } from "lucide-react";
import { memo, type ReactNode } from "react";
import { useTranslations } from "use-intl";
import { Button } from "@/ui/kit/button";
import { joinClasses } from "@/ui/kit/classes";
import { useFormatTime } from "@/ui/kit/time";
import { Place } from "./place";
import { PupilMenu, ReleaseButton } from "./pupil-tile";
import type { Act } from "./seat-actions";
import type { Pupil } from "./use-board";

const ICONS = { blocked: OctagonAlert, copied: CopyX, shared: UsersRound };

function Fact({ label, children }: { label: string; children?: ReactNode }): ReactNode {
  return (
    <p className="flex flex-col">
      <span className="font-semibold">{label}</span>
      {children}
    </p>
  );
}

/** The attempt beside the seat, so that the teacher can tell which is the pupil's desk. */
function Facts({ pupil }: { pupil: Pupil }): ReactNode {
  const t = useTranslations("exams.tile");
  const formatTime = useFormatTime();
  const { blocked, seat, quiet, copiedAt, sharesBrowserWith } = pupil;
  const timeOf = (at: string) => ({ time: formatTime(at, "time") });
  const status = useTranslations("exams.status");
  return (
    <div className="grid min-w-0 flex-[2] basis-80 gap-x-4 gap-y-2 text-sm grid-cols-2">
      {blocked && (
        <Fact
          label={t("blocked", {
            cause: blocked.cause,
            count: blocked.count,
            ...timeOf(blocked.at),
          })}
        >
          {blocked.browser ? (
            <Place place={blocked} stacked />
          ) : (
            <span translate="no">{blocked.address}</span>
          )}
        </Fact>
      )}
      {copiedAt && <Fact label={t("copied", timeOf(copiedAt))} />}
      {sharesBrowserWith.length > 0 && (
        <Fact label={t("shares", { names: sharesBrowserWith.join(", ") })} />
      )}
      {seat ? (
        <Fact label={t("seat", timeOf(seat.since))}>
          <Place place={seat} stacked />
          {quiet?.signedOut && <span>{t("signedOut", timeOf(quiet.since))}</span>}
          {quiet && !quiet.signedOut && (
            <span>{`${status("quiet")} ${t("since", timeOf(quiet.since))}`}</span>
          )}
        </Fact>
      ) : (
        <p>{t("noSeat")}</p>
      )}
    </div>
  );
}

type AttentionCardProps = { pupil: Pupil; act: Act; large: boolean };

export const AttentionCard = memo(function AttentionCard({
  pupil,
  act,
  large,
}: AttentionCardProps): ReactNode {
  const t = useTranslations("exams");
  const { name } = pupil;
  const kind = pupil.blocked ? "blocked" : pupil.copiedAt ? "copied" : "shared";
  const Icon = ICONS[kind];
  return (
    <li className="relative flex animate-rise flex-wrap items-center gap-x-6 gap-y-3 rounded-xl border-2 border-danger bg-danger-soft p-4">
      <div
        className={joinClasses(
          "flex min-w-0 items-center gap-3",
          large ? "flex-1 basis-64" : "w-full max-xl:pr-8 xl:w-56",
        )}
      >
        <Icon className={joinClasses("text-danger", large ? "size-12" : "size-8")} />
        <div className="min-w-0">
          <h3 className={joinClasses("font-semibold", large ? "text-3xl" : "text-lg/6")}>{name}</h3>
          <p className={joinClasses("font-semibold text-danger", large ? "text-2xl" : "text-sm")}>
            {t(`status.${kind}`)}
          </p>
        </div>
      </div>
      {!large && <Facts pupil={pupil} />}
      <div className="ml-auto flex flex-wrap items-center gap-2">
        {pupil.seat && <ReleaseButton pupil={pupil} act={act} primary />}
        <Button
          icon={Check}
          aria-label={t("actions.dismissFor", { name })}
          onClick={() => act("dismiss", [pupil])}
        >
          {t("actions.dismiss")}
        </Button>
        {!large && (
          <div className="top-2 right-2 max-xl:absolute">
            <PupilMenu pupil={pupil} act={act} />
          </div>
        )}
      </div>
    </li>
  );
});
