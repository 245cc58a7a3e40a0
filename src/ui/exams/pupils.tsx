"use client";

import { CheckCheck, CircleCheck, SearchX, UsersRound } from "lucide-react";
import { memo, type ReactNode, useCallback, useId, useRef, useState } from "react";
import { useTranslations } from "use-intl";
import type { SeatStatus } from "@/contract/exams";
import { signInNameOf } from "@/contract/sign-in-names";
import { Button } from "@/ui/kit/button";
import { Checkbox } from "@/ui/kit/choice";
import { joinClasses } from "@/ui/kit/classes";
import { SearchBox } from "@/ui/kit/search-box";
import { EmptyState } from "@/ui/kit/states";
import { AttentionCard } from "./attention-card";
import { AttentionPointer } from "./attention-pointer";
import { PupilTile } from "./pupil-tile";
import { useSeatActions } from "./seat-actions";
import { SelectionBar } from "./selection-bar";
import { STATUS_LOOKS } from "./status-look";
import type { Pupil } from "./use-board";

/** A smaller class is taken in at a glance. */
const SEARCH_FROM_PUPILS = 13;
const NOBODY: ReadonlySet<string> = new Set();

/** Without case or accents, so that `ines` finds `Inés`. */
const fold = (text: string): string => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

type PupilSectionProps = {
  title: string;
  count: number;
  large: boolean;
  before?: ReactNode;
  children: ReactNode;
};

function PupilSection({ title, count, large, before, children }: PupilSectionProps): ReactNode {
  const id = useId();
  return (
    <section aria-labelledby={id} className="flex flex-col gap-2.5">
      <div
        className={joinClasses(
          "flex items-center gap-2 font-semibold",
          large ? "text-2xl" : "text-base",
          !!before && "pl-3.25",
        )}
      >
        {before}
        <h2 id={id}>{title}</h2>
        <span className="rounded-full bg-sunken px-2.5 text-muted tabular-nums">{count}</span>
      </div>
      {children}
    </section>
  );
}

type PupilsProps = { examId: string; running: boolean; items: Pupil[]; large: boolean };

/** First the pupils who need the teacher, then a section for each status. */
export const Pupils = memo(function Pupils({
  examId,
  running,
  items,
  large,
}: PupilsProps): ReactNode {
  const t = useTranslations("exams");
  const needyList = useRef<HTMLUListElement>(null);
  const [search, setSearch] = useState("");
  const [selected, setSelected] = useState(NOBODY);
  const [act, dialog] = useSeatActions(examId, () => setSelected(NOBODY));
  const select = useCallback((userIds: string[], on: boolean) => {
    setSelected((before) => {
      const after = new Set(before);
      for (const userId of userIds) after[on ? "add" : "delete"](userId);
      return after;
    });
  }, []);
  if (items.length === 0) return <EmptyState icon={UsersRound} title={t("board.noPupils")} />;

  // A search never hides someone who needs the teacher.
  const needy = items.filter(({ needsAttention }) => needsAttention);
  const wanted = large ? "" : fold(search);
  const others = items.filter(
    (pupil) =>
      !pupil.needsAttention &&
      (!wanted || fold(`${pupil.name} ${signInNameOf(pupil)}`).includes(wanted)),
  );
  const chosen = items.filter(({ userId }) => selected.has(userId));

  function renderSection(status: SeatStatus): ReactNode {
    const pupils = others.filter((pupil) => pupil.status === status);
    if (pupils.length === 0) return null;
    const [title, ids] = [t(`status.${status}`), pupils.map(({ userId }) => userId)];
    const selectAll = !large && status !== "exempt" && (
      <Checkbox
        label={t("board.selectAll", { section: title })}
        hideLabel
        checked={ids.every((id) => selected.has(id))}
        onChange={(event) => select(ids, event.target.checked)}
      />
    );
    return (
      <PupilSection
        key={status}
        title={title}
        count={pupils.length}
        large={large}
        before={selectAll}
      >
        <ul
          className={joinClasses(
            "grid gap-2.5",
            large
              ? "grid-cols-[repeat(auto-fill,minmax(16rem,1fr))]"
              : "grid-cols-[repeat(auto-fill,minmax(14rem,1fr))]",
          )}
        >
          {pupils.map((pupil) => (
            <PupilTile
              key={pupil.userId}
              {...{ pupil, act, large }}
              selected={selected.has(pupil.userId)}
              onSelect={select}
            />
          ))}
        </ul>
      </PupilSection>
    );
  }

  return (
    <>
      <p role="status" className="sr-only">
        {needy.length > 0 && t("board.announce", { count: needy.length })}
      </p>
      {needy.length > 0 && (
        <PupilSection title={t("board.attention")} count={needy.length} large={large}>
          <ul
            ref={needyList}
            className={joinClasses(
              "grid scroll-mt-14 grid-cols-1 gap-2.5",
              large && "xl:grid-cols-2",
            )}
          >
            {needy.map((pupil) => (
              <AttentionCard key={pupil.userId} {...{ pupil, act, large }} />
            ))}
          </ul>
          <AttentionPointer
            target={needyList}
            label={t("board.announce", { count: needy.length })}
          />
          {needy.length > 1 && !large && (
            <Button
              size="sm"
              variant="ghost"
              icon={CheckCheck}
              className="self-end"
              onClick={() => act("dismiss", needy)}
            >
              {t("actions.dismissAll")}
            </Button>
          )}
        </PupilSection>
      )}
      {needy.length === 0 && running && (
        <p
          className={joinClasses(
            "flex items-center gap-2 font-medium text-success",
            large && "text-2xl",
          )}
        >
          <CircleCheck className={large ? "size-7" : "size-5"} />
          {t("board.calm")}
        </p>
      )}
      {items.length >= SEARCH_FROM_PUPILS && !large && (
        <SearchBox
          label={t("board.search")}
          defaultValue={search}
          onSearch={setSearch}
          className="sm:max-w-xs"
        />
      )}
      {wanted && others.length === 0 && <EmptyState icon={SearchX} title={t("board.noMatch")} />}
      {(Object.keys(STATUS_LOOKS) as SeatStatus[]).map(renderSection)}
      {chosen.length > 0 && !large && (
        <SelectionBar chosen={chosen} act={act} onClear={() => setSelected(NOBODY)} />
      )}
      {dialog}
    </>
  );
});
