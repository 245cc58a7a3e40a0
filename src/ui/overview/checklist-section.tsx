"use client";

import { useMutation, useQuery } from "@tanstack/react-query";
import { Circle, CircleCheck } from "lucide-react";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { trpc } from "@/ui/api/client";
import { Badge } from "@/ui/kit/badge";
import { Button, ButtonLink } from "@/ui/kit/button";
import { Section } from "@/ui/kit/card";
import { Row, Rows } from "@/ui/kit/rows";
import { showErrorToast } from "@/ui/kit/toast";
import { LIVE } from "./refresh";

const STEPS = ["mail", "people", "app", "backup"] as const;
type Step = (typeof STEPS)[number];

/** Where each step is done. A backup is made on the command line. */
const PAGES = { mail: "/admin/mail", people: "/admin/users", app: "/admin/apps" };

/** The first steps of a new installation. It goes when all are done, or when an admin hides it. */
export function ChecklistSection(): ReactNode {
  const t = useTranslations("overview.checklist");
  const checklist = useQuery(trpc.admin.overview.checklist.queryOptions(undefined, LIVE)).data;
  const hide = useMutation(
    trpc.admin.overview.hideChecklist.mutationOptions({ onError: showErrorToast }),
  );
  const done = STEPS.filter((step) => checklist?.[step]).length;
  if (!checklist || done === STEPS.length) return null;
  return (
    <Section
      title={t("title")}
      description={t("progress", { done, total: STEPS.length })}
      flush
      actions={
        <Button variant="ghost" size="sm" busy={hide.isPending} onClick={() => hide.mutate()}>
          {t("hide")}
        </Button>
      }
    >
      <Rows>
        {STEPS.map((step) => (
          <StepRow key={step} step={step} isDone={checklist[step]} />
        ))}
      </Rows>
    </Section>
  );
}

function StepRow({ step, isDone }: { step: Step; isDone: boolean }): ReactNode {
  const t = useTranslations("overview.checklist");
  const title = t(`${step}.title`);
  if (isDone)
    return (
      <Row
        icon={CircleCheck}
        title={
          <>
            {title} <Badge tone="success">{t("done")}</Badge>
          </>
        }
      />
    );
  return (
    <Row
      icon={Circle}
      title={title}
      detail={t.rich(`${step}.detail`, { code: (text) => <code>{text}</code> })}
      actions={
        step !== "backup" && (
          <ButtonLink href={PAGES[step]} size="sm">
            {t(`${step}.action`)}
          </ButtonLink>
        )
      }
    />
  );
}
