"use client";

import { useQuery } from "@tanstack/react-query";
import { ClipboardCheck, Plus } from "lucide-react";
import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import type { ExamState } from "@/contract/exams";
import type { GroupLabel } from "@/contract/groups";
import { trpc } from "@/ui/api/client";
import { useCurrentUser } from "@/ui/browser-sessions/context";
import { Badge } from "@/ui/kit/badge";
import { Button, ButtonLink, TextLink } from "@/ui/kit/button";
import { Card } from "@/ui/kit/card";
import { Page } from "@/ui/kit/page";
import { Pager, usePaging } from "@/ui/kit/paging";
import { Row, Rows } from "@/ui/kit/rows";
import { EmptyState, QueryState } from "@/ui/kit/states";
import type { Tone } from "@/ui/kit/tone";
import { LIVE } from "@/ui/overview/refresh";
import { EXAMS_PAGE, type Exam, useDescribeExam } from "./exam-summary";
import { NewExamDialog } from "./new-exam-dialog";

const TONES: Record<ExamState, Tone> = {
  running: "success",
  scheduled: "info",
  ended: "neutral",
  cancelled: "neutral",
};

/** The groups that the user can set an exam for: every group for an admin. */
function useExamGroups(): GroupLabel[] | undefined {
  const isAdmin = useCurrentUser().role === "admin";
  const all = useQuery(trpc.admin.groups.names.queryOptions(undefined, { enabled: isAdmin }));
  const own = useQuery(trpc.manage.groups.list.queryOptions(undefined, { enabled: !isAdmin }));
  return (isAdmin ? all : own).data?.items;
}

export function ExamsPage(): ReactNode {
  const t = useTranslations("exams");
  const [creating, setCreating] = useState(false);
  const groups = useExamGroups();
  const paging = usePaging();
  const exams = useQuery(trpc.manage.exams.list.queryOptions({ cursor: paging.cursor }, LIVE));
  const hint = t(groups?.length === 0 ? "noGroups" : "emptyHint");
  const create = (
    <Button
      variant="primary"
      icon={Plus}
      disabled={!groups?.length}
      onClick={() => setCreating(true)}
    >
      {t("new")}
    </Button>
  );
  return (
    <Page title={t("title")} description={t("description")} actions={create}>
      <Card flush>
        <QueryState
          query={exams}
          empty={<EmptyState icon={ClipboardCheck} title={t("empty")} description={hint} />}
        >
          {({ items }) => (
            <Rows>
              {items
                .toSorted(
                  (left, right) =>
                    Number(right.state === "running") - Number(left.state === "running"),
                )
                .map((exam) => (
                  <ExamRow key={exam.id} exam={exam} />
                ))}
            </Rows>
          )}
        </QueryState>
        <Pager paging={paging} nextCursor={exams.data?.nextCursor} />
      </Card>
      {creating && groups && <NewExamDialog groups={groups} onClose={() => setCreating(false)} />}
    </Page>
  );
}

function ExamRow({ exam }: { exam: Omit<Exam, "apps"> }): ReactNode {
  const t = useTranslations("exams");
  const describeExam = useDescribeExam();
  const { id, name, state } = exam;
  const isOver = state === "ended" || state === "cancelled";
  const href = `${EXAMS_PAGE}/${id}${isOver ? "/report" : ""}`;
  return (
    <Row
      icon={ClipboardCheck}
      title={
        <>
          <TextLink href={href}>{name}</TextLink>
          <Badge tone={TONES[state]} dot={state === "running"}>
            {t(`states.${state}`)}
          </Badge>
        </>
      }
      detail={describeExam(exam)}
      actions={
        <ButtonLink href={href} size="sm" variant={state === "running" ? "primary" : "secondary"}>
          {t(isOver ? "openReport" : "openBoard")}
        </ButtonLink>
      }
    />
  );
}
